"""Putting differences before a clerk. `verify` accepts only those that are recorded here.

The caller is in a transaction, and holds the lock on the facts or on the points' customers.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet

from billing.corrections.rerating import Review, review
from billing.documents import papers
from billing.inputs.books import load_states
from billing.inputs.loading import ReferenceData
from billing.models import BilledPeriod, Difference, Fix, Invoice
from common.db import bulk
from common.money import ZERO, total
from common.scope import everyone
from customers.models import Contract
from customers.models.contract import PointOrContract, as_contracts

POINTS_PER_PART = 500

State = Fix.State


@everyone()
def look_at(point_ids: Collection[int], *, today: date) -> None:
    for _found in looking_at(point_ids, today=today):
        pass


def looking_at(point_ids: Collection[int], *, today: date, also: Collection[int] = ()) -> Iterator[Review]:
    """Rates the points' contracts again and records how they differ. `also` are customers who may have lost one."""
    reference = ReferenceData() if point_ids else None
    for keys in bulk.chunks(sorted(point_ids), POINTS_PER_PART):
        contracts = list(Contract.objects.filter(point__in=keys).select_related("point", "customer"))
        books = load_states(contracts, reference or ReferenceData(), whole_history=True)
        reviews = [found for book in books if (found := review(book, today=today)).differences]
        papers.discard(draft_corrections(record(contracts, reviews)).exclude(status=Invoice.Status.ISSUED))
        yield from reviews
    if also:
        record([], [], also=also)


def record(points: Sequence[PointOrContract], reviews: Sequence[Review], *, also: Iterable[int] = ()) -> set[int]:
    """`reviews` are those of the contracts that differ. Returns the customers for whom anything has changed."""
    owners = {each.pk: each.customer_id for each in as_contracts(points)}
    fixes = {fix.customer_id: fix for fix in bulk.matching(Fix.objects.all(), "customer", {*owners.values(), *also})}
    stored = Difference.objects.values_list("billed__contract", "billed", "amount", "correction", "state")
    before = set(bulk.matching(stored, "billed__contract", owners))
    rows = {
        (found.book.contract.pk, row.billed_id, row.amount, row.correction, row.state): row
        for found in reviews
        for row in _rows(found, fixes.get(found.book.contract.customer_id))
    }
    for keys in bulk.chunks((billed for _contract, billed, *_values in before - rows.keys()), bulk.KEYS_PER_QUERY):
        Difference.objects.filter(pk__in=keys).delete()
    mended = {key[1] for key in before} - {row.billed_id for row in rows.values()}
    for keys in bulk.chunks(mended, bulk.KEYS_PER_QUERY):
        BilledPeriod.objects.filter(pk__in=keys).exclude(doubt="").update(doubt="")
    Difference.objects.bulk_create(rows[key] for key in rows.keys() - before)
    _sum_up({found.book.contract.customer_id for found in reviews} | fixes.keys(), fixes)
    return {owners[key] for key, *_values in before ^ rows.keys()}


def _rows(found: Review, fix: Fix | None) -> Iterator[Difference]:
    choice = found.choice(fix.decisions if fix else {})
    ready: dict[BilledPeriod, Decimal] = (
        {each.billed: each.correction(choice) for each in found.periods} if choice else {}
    )
    for billed, amount in found.differences.items():
        is_ready = billed in ready and billed not in found.misaddressed
        state = State.BLOCKED if found.blocked else State.READY if is_ready else State.UNDECIDED
        yield Difference(billed=billed, amount=amount, correction=ready.get(billed, ZERO), state=state.value)


def _sum_up(customer_ids: set[int], fixes: Mapping[int, Fix]) -> None:
    rows = Difference.objects.values_list("billed__contract__customer", "state", "correction")
    found = defaultdict(list)
    for key, state, correction in bulk.matching(rows, "billed__contract__customer", customer_ids):
        found[key].append((state, correction))
    Fix.objects.filter(customer__in=fixes.keys() - found.keys()).delete()
    summed = []
    for key, own in found.items():
        states = {state for state, _correction in own}
        state = next(each for each in (State.UNDECIDED, State.BLOCKED, State.READY) if each in states)
        summed.append(Fix(customer_id=key, state=state, net=total(correction for _state, correction in own)))
    Fix.objects.bulk_create(summed, update_conflicts=True, unique_fields=["customer"], update_fields=["state", "net"])


def draft_corrections(customer_ids: Iterable[int]) -> QuerySet[Invoice]:
    """By the contracts' customers: a contract may have moved to another since its invoice."""
    contracts = Contract.objects.filter(customer__in=customer_ids)
    drafts = Invoice.objects.filter(
        type=Invoice.Type.CORRECTION,
        periods__point__in=contracts.values("point"),
        periods__continues__in=BilledPeriod.with_void.filter(contract__in=contracts).values("pk"),
    )
    return Invoice.objects.filter(pk__in=drafts.values("pk"))
