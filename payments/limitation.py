"""A barred debt may not be demanded of a household (Civil Code art. 117). It stays on the account."""

from collections.abc import Sequence
from datetime import date

from django.db.models import Max
from django.utils.translation import gettext as _

from common.days import end_of_limitation
from common.errors import Refusal
from common.polish import formatting
from customers.models import Customer
from payments.accounts import Debt
from payments.models import LedgerEntry, Restart


def _term(customer: Customer, since: date) -> date:
    return end_of_limitation(since, customer.seller.debt_years)


def last_day(entry: LedgerEntry) -> date:
    """The last on which it may be demanded."""
    due = entry.due_date or entry.date
    return _term(entry.customer, max(due, entry.restarts.aggregate(last=Max("date"))["last"] or due))


def enforceable(customer: Customer, debts: Sequence[Debt], today: date) -> list[Debt]:
    if not customer.is_household:
        return list(debts)
    return [debt for debt in debts if today <= _term(customer, debt.due_date) or today <= last_day(debt.entry)]


def restart(entry: LedgerEntry, *, on: date, title: str) -> None:
    if not entry.date <= on <= (last := last_day(entry)):
        days = {"first": formatting.day(entry.date), "last": formatting.day(last)}
        raise Refusal(_("Only a suit or an acknowledgement from %(first)s to %(last)s restarts the term.") % days)
    Restart.objects.create(debt=entry, date=on, reason=title)
