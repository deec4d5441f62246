"""After an upgrade that changes the rules of rating: what was billed before it is listed, and never altered unasked.

The migration that comes with such a change marks every billed period as unchecked.
"""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet

from billing.corrections import differences, proposals
from billing.corrections.rerating import Review
from billing.documents import papers
from billing.documents.issuing import lock_for_billing
from billing.inputs.loading import ReferenceData
from billing.models import BilledPeriod, Difference, Fix, Invoice, InvoicePeriod
from common.db import bulk
from common.money import total

Doubt = BilledPeriod.Doubt


def look_at_earlier_invoices(*, today: date) -> int:
    """Returns how many periods now wait for a supervisor. If it is interrupted, the next call goes on."""
    unchecked = BilledPeriod.objects.filter(doubt=Doubt.UNCHECKED).order_by("contract__customer")
    keys = list(unchecked.values_list("contract__customer", flat=True).distinct())
    return sum(_look_at(part, today) for part in bulk.chunks(keys, proposals.CUSTOMERS_PER_PART))


def waiting(fixes: QuerySet[Fix]) -> QuerySet[Fix]:
    return fixes.filter(customer__in=Difference.objects.exclude(billed__doubt="").values("billed__contract__customer"))


@transaction.atomic
def _look_at(customer_ids: Sequence[int], today: date) -> int:
    lock_for_billing(customer_ids)
    contracts = proposals.billed_contracts(customer_ids)
    periods = BilledPeriod.objects.filter(contract__customer__in=customer_ids)
    suspect = [billed.pk for billed in periods.filter(doubt=Doubt.UNCHECKED, waived__gt=0) if _was_estimated(billed)]
    periods.filter(doubt=Doubt.UNCHECKED).update(doubt="")
    periods.filter(pk__in=suspect).update(doubt=Doubt.WAIVER)
    reviews = proposals.reviews_of(contracts, ReferenceData(), today=today)
    by_customer = defaultdict(list)
    for found in reviews:
        by_customer[found.book.contract.customer_id].append(found)
    ready = dict(Fix.objects.filter(customer__in=customer_ids, state=Fix.State.READY).values_list("customer", "net"))
    unexplained = [key for key, own in by_customer.items() if not _is_as_proposed(own, ready.get(key))]
    doubted = [
        billed
        for key in unexplained
        for found in by_customer[key]
        for billed, amount in found.differences.items()
        if amount != 0 and not billed.doubt
    ]
    for billed in doubted:
        billed.doubt = Doubt.RULES.value
    bulk.update_rows(doubted, ["doubt"])
    differences.record(contracts, reviews)
    papers.discard(differences.draft_corrections(unexplained).exclude(status=Invoice.Status.ISSUED))
    return Difference.objects.filter(billed__contract__customer__in=customer_ids).exclude(state=Fix.State.READY).count()


def _was_estimated(billed: BilledPeriod) -> bool:
    """The first release took the reading that replaced an estimate for a wrong one, and waived what it added."""
    printed = InvoicePeriod.objects.filter(point=billed.point_id, first_day=billed.first_day, last_day=billed.last_day)
    rows = (row for details in printed.values_list("details", flat=True) for row in details["meters"])
    return any(row[end][2] == "estimate" for row in rows for end in ("opening", "closing"))


def _is_as_proposed(reviews: Sequence[Review], proposed: Decimal | None) -> bool:
    """A correction that was waiting before the upgrade, for the same amount, owes nothing to it."""
    choices = [(found, found.choice({})) for found in reviews]
    is_ready = all(choice for _found, choice in choices)
    return is_ready and proposed == total(found.net(choice) for found, choice in choices if choice)
