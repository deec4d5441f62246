"""Who is overdue. Whoever adds to the ledger stores what the account will have overdue from today on.

So the list of debts is what the accounts say, without working out every account.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Any

from django.db import transaction
from django.db.models import Count, Q, QuerySet, Sum
from django.utils import timezone

from billing.documents.issuing import lock_customer_keys
from common import access
from common.days import DAY
from common.db import bulk
from common.money import ZERO, total
from payments import excessive_notes
from payments.accounts import replay
from payments.models import LedgerEntry, Overdue
from payments.models.overdue import Unpaid

CUSTOMERS_AT_ONCE = 500

Step = tuple[date, date | None, Decimal]  # first day, last day, amount


def overdue_on(day: date, user: Any = None) -> QuerySet[Overdue]:
    """A row for each customer with something overdue, most first. The day is today or later."""
    rows = Overdue.objects.filter(Q(last_day=None) | Q(last_day__gte=day), first_day__lte=day)
    return access.limit(rows, user).order_by("-amount", "customer_id")


def total_overdue(day: date, user: Any = None) -> Decimal:
    return overdue_on(day, user).aggregate(sum=Sum("amount", default=ZERO))["sum"]


def steps_of(entries: Sequence[LedgerEntry], today: date) -> Iterator[Step]:
    """The amount changes on the day after a due date, and on the day of an entry that is dated ahead."""
    amounts: dict[date, Decimal] = {}
    booked = sorted({today, *(entry.date for entry in entries if entry.date > today)})
    for first, following in pairwise([*booked, date.max]):
        debts = replay(entries, first).open_debts
        for day in sorted({first, *(debt.due_date + DAY for debt in debts if debt.due_date >= first)}):
            amount = total(debt.left for debt in debts if debt.due_date < day)
            if day < following and amount != next(reversed(amounts.values()), ZERO):
                amounts[day] = amount
    for day, end in zip(amounts, [*(each - DAY for each in list(amounts)[1:]), None], strict=False):
        if amounts[day]:
            yield day, end, amounts[day]


def ledgers_of(customer_ids: Iterable[int]) -> dict[int, list[LedgerEntry]]:
    return _by_customer(bulk.matching(LedgerEntry.objects.order_by(), "customer", customer_ids))


@transaction.atomic(savepoint=False)
def update_overdue(added: Sequence[LedgerEntry]) -> None:
    """Called with entries just stored, in their transaction. It also flags the notes that they make too high."""
    new = _by_customer(added)
    for keys in bulk.chunks(sorted(new), CUSTOMERS_AT_ONCE):
        lock_customer_keys(keys)
        _store(keys, _bearing_on_debts({key: new[key] for key in keys}))
        excessive_notes.flag(keys)


def follow_saved(instance: LedgerEntry, created: bool, **kwargs: Any) -> None:
    if created:
        update_overdue([instance])


@transaction.atomic(savepoint=False)
def work_out_again(customer_ids: Sequence[int]) -> None:
    lock_customer_keys(customer_ids)
    _store(customer_ids, ledgers_of(customer_ids))


def _bearing_on_debts(new: dict[int, list[LedgerEntry]]) -> dict[int, list[LedgerEntry]]:
    """Most customers have just paid up, or had before these entries. Their past need not be read."""
    since = min(entry.date for entries in new.values() for entry in entries)
    sums = (
        LedgerEntry.objects.filter(customer__in=list(new))
        .order_by()
        .values_list("customer")
        .annotate(
            balance=Sum("amount"),
            recent=Count("pk", filter=Q(date__gte=since)),
            ahead=Count("pk", filter=Q(date__gt=timezone.localdate())),
        )
    )
    bearing, tangled = {}, []
    for key, balance, recent, ahead in sums:
        entries = new[key]
        stand_alone = recent == len(entries) and not any(entry.target_id or entry.reverses_id for entry in entries)
        if not ahead and balance <= 0:
            continue
        if not ahead and stand_alone and balance == total(entry.amount for entry in entries):
            bearing[key] = entries
        else:
            tangled.append(key)
    return bearing | ledgers_of(tangled)


def _store(customer_ids: Sequence[int], ledgers: dict[int, list[LedgerEntry]]) -> None:
    today = timezone.localdate()
    Unpaid.objects.filter(customer__in=customer_ids).delete()
    bulk.insert_rows([each for entries in ledgers.values() for each in unpaid_in(entries)])
    Overdue.objects.filter(customer__in=customer_ids).delete()
    bulk.insert_rows(
        [
            Overdue(customer_id=key, first_day=first_day, last_day=last_day, amount=amount)
            for key, entries in ledgers.items()
            for first_day, last_day, amount in steps_of(entries, today)
        ]
    )


def unpaid_in(entries: Sequence[LedgerEntry], as_of: date = date.max) -> list[Unpaid]:
    return [
        Unpaid(
            invoice_id=debt.entry.invoice_id,
            customer_id=debt.entry.customer_id,
            due_date=debt.due_date,
            left=debt.left,
            is_begun=debt.is_begun,
        )
        for debt in replay(entries, as_of).open_debts
        if debt.entry.invoice_id and debt.entry.kind in LedgerEntry.OF_INVOICES
    ]


def _by_customer(entries: Iterable[LedgerEntry]) -> dict[int, list[LedgerEntry]]:
    found = defaultdict(list)
    for entry in entries:
        found[entry.customer_id].append(entry)
    return found
