"""Interest notes, and the flat compensation for the cost of recovery."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.dispatch import Signal
from django.utils.translation import gettext as _

from billing.documents.issuing import lock_customers
from billing.documents.notes import issue_note
from billing.models import DebitNote
from common.days import DAY, month_of
from common.errors import Refusal
from common.money import to_grosz, total
from common.polish import formatting
from common.polish.working_days import last_working_day
from customers.models import Customer
from payments import limitation
from payments.accounts import Debt, account_of
from payments.interest import Accrued, Interest, is_late
from payments.models import Claimed, EuroRate, LedgerEntry

# Sent with `customer_id` once a note and its claims are stored.
noted = Signal()


def accrued_of(customer: Customer, on: date, *, paid_only: bool = False) -> Accrued:
    """What may be asked for: interest is barred with its debt."""
    account = account_of(customer.pk, on)
    account.debts = limitation.enforceable(customer, account.debts, on)
    kinds = {"public_health": customer.public_health, "is_civil": customer.is_household}
    return Interest([account]).accrued(account, paid_only=paid_only, **kinds)


def missing_rates(accrued: Accrued) -> str:
    if accrued.is_civil:
        return _("No civil interest rate is entered for %(day)s.") % {"day": formatting.day(min(accrued.missing))}
    return _("No interest rate is entered for the half-year from: %(days)s.") % {
        "days": ", ".join(map(formatting.day, sorted(accrued.missing)))
    }


@transaction.atomic
def issue_interest_note(customer: Customer, on: date, *, paid_only: bool, user: Any) -> DebitNote:
    lock_customers([customer.pk])
    accrued = accrued_of(customer, on, paid_only=paid_only)
    if accrued.missing:
        raise Refusal(missing_rates(accrued))
    return charge_interest(customer, accrued, on, public_health=customer.public_health, user=user)


def charge_interest(
    customer: Customer,
    accrued: Accrued,
    on: date,
    *,
    public_health: bool,
    user: Any,
    replaces: LedgerEntry | None = None,
) -> DebitNote:
    """The caller holds the customer's lock."""
    if not accrued.total:
        raise Refusal(_("There is no interest to charge."))
    note = issue_note(
        customer,
        kind="interest",
        amount=accrued.total,
        on=on,
        template="interest_note",
        user=user,
        stretches=accrued.stretches,
        is_civil=accrued.is_civil,
        replaces=replaces,
    )
    since = {stretch.debt: stretch.days.first for stretch in reversed(accrued.stretches)}
    through = {stretch.debt: stretch.days.last for stretch in accrued.stretches}
    Claimed.objects.bulk_create(
        Claimed(
            debt=debt,
            kind=Claimed.Kind.INTEREST,
            since=since[debt],
            through=last,
            number=note.number,
            public_health=public_health,
            is_civil=accrued.is_civil,
        )
        for debt, last in through.items()
    )
    noted.send(DebitNote, customer_id=customer.pk)
    return note


@dataclass(frozen=True)
class Compensation:
    debt: Debt
    rate: Decimal | None

    @property
    def rate_day(self) -> date:
        return rate_day(self.debt)

    @property
    def euro(self) -> int:
        amount = self.debt.entry.amount - self.debt.corrected_by
        return 40 if amount <= 5000 else 70 if amount < 50_000 else 100

    @property
    def amount(self) -> Decimal:
        return to_grosz(self.euro * (self.rate or 0))


def rate_day(debt: Debt) -> date:
    return last_working_day(month_of(debt.due_date) - DAY)


def compensations_of(customer: Customer, on: date) -> list[Compensation]:
    """One for each debt that was late, and has had none. The act knows only deals between businesses."""
    if customer.is_household:
        return []
    claimed = set(
        Claimed.objects.filter(debt__customer=customer, kind=Claimed.Kind.COMPENSATION).values_list("debt", flat=True)
    )
    rates = dict(EuroRate.objects.values_list("date", "rate"))
    late = [debt for debt in account_of(customer.pk, on).debts if is_late(debt, on) and debt.entry.pk not in claimed]
    return [Compensation(debt, rates.get(rate_day(debt))) for debt in late]


@transaction.atomic
def issue_compensation(customer: Customer, debt_ids: set[int], on: date, *, user: Any) -> DebitNote:
    lock_customers([customer.pk])
    chosen = [each for each in compensations_of(customer, on) if each.debt.entry.pk in debt_ids]
    if not chosen:
        raise Refusal(_("Choose at least one late payment."))
    if days := sorted({each.rate_day for each in chosen if each.rate is None}):
        raise Refusal(_("Enter the NBP's euro rate for: %(days)s.") % {"days": ", ".join(map(formatting.day, days))})
    return charge_compensation(customer, chosen, on, user=user)


def charge_compensation(
    customer: Customer, chosen: list[Compensation], on: date, *, user: Any, replaces: LedgerEntry | None = None
) -> DebitNote:
    """The caller holds the customer's lock."""
    note = issue_note(
        customer,
        kind="debit",
        amount=total(each.amount for each in chosen),
        on=on,
        template="compensation",
        user=user,
        items=chosen,
        replaces=replaces,
    )
    Claimed.objects.bulk_create(
        Claimed(debt=each.debt.entry, kind=Claimed.Kind.COMPENSATION, through=on, number=note.number) for each in chosen
    )
    noted.send(DebitNote, customer_id=customer.pk)
    return note
