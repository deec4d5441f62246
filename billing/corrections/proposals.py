"""Corrections by rating again: what should have been billed, minus what was."""

import contextlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.corrections import differences
from billing.corrections.amending import CorrectedInvoice, standing_of
from billing.corrections.rerating import Rerated, Review, cause_of, review
from billing.documents import papers, sections
from billing.documents.issuing import issue, lock_for_billing
from billing.documents.papers import InvoiceDocument
from billing.inputs.books import load_states
from billing.inputs.loading import ReferenceData
from billing.models import BilledPeriod, Fix, Invoice, Waiver
from billing.rating.fixes import Choice
from billing.rating.totals import difference, vat_table
from common.db import bulk
from common.errors import Refusal
from common.polish.wording import say
from customers.models import Contract, Customer
from customers.models.contract import PointOrContract

CUSTOMERS_PER_PART = 200


@dataclass
class Proposal:
    """One customer's differences, and the corrections that can go ahead."""

    customer: Customer
    reviews: list[Review]
    decisions: dict[str, list[str]]
    papers: list[InvoiceDocument] = field(default_factory=list)

    @property
    def going_ahead(self) -> list[tuple[Review, Choice]]:
        return [(each, choice) for each in self.reviews if each.periods and (choice := each.choice(self.decisions))]

    @property
    def waiting(self) -> list[Review]:
        return [each for each in self.reviews if each.choice(self.decisions) is None]

    @property
    def fingerprint(self) -> str:
        return papers.digest([[each.fingerprint, choice] for each, choice in self.going_ahead])


def reviews_of(
    points: Sequence[PointOrContract], reference: ReferenceData, *, today: date, since: date = date.min
) -> list[Review]:
    reviews = (review(book, today=today, since=since) for book in load_states(points, reference, whole_history=True))
    return [each for each in reviews if each.differences]


def billed_contracts(customer_ids: Iterable[int]) -> list[Contract]:
    is_billed = Exists(BilledPeriod.objects.filter(contract=OuterRef("pk")))
    contracts = Contract.objects.filter(is_billed, customer__in=customer_ids)
    return list(contracts.select_related("point").order_by("point__code", "start_date"))


def propose(customer: Customer, *, today: date, points: Sequence[PointOrContract] | None = None) -> Proposal:
    reference, fix = ReferenceData(), Fix.objects.filter(customer=customer).first()
    asked = [
        each for each in billed_contracts([customer.pk]) if points is None or each in points or each.point in points
    ]
    reviews = reviews_of(asked, reference, today=today)
    proposal = Proposal(customer, reviews, fix.decisions if fix else {})
    by_invoice: dict[int, list[tuple[Review, Rerated, Choice]]] = defaultdict(list)
    for each, choice in proposal.going_ahead:
        for rerated in each.periods:
            if rerated.needs_document(choice):
                by_invoice[rerated.billed.invoice_id].append((each, rerated, choice))
    with sections.in_polish():
        for standing in standing_of(sorted(by_invoice)):
            proposal.papers.append(
                _correction(standing, by_invoice[standing.invoice.pk], fix.reason if fix else "", reference)
            )
    return proposal


def _correction(
    standing: CorrectedInvoice, changes: list[tuple[Review, Rerated, Choice]], reason: str, reference: ReferenceData
) -> InvoiceDocument:
    causes = dict.fromkeys(say(cause_of(rerated)) for _review, rerated, _choice in changes)
    paper = standing.new_correction(Invoice.Corrects.AMOUNTS, reason or ", ".join(causes).capitalize())
    for each, rerated, choice in changes:
        _add_periods(paper, standing, each, rerated, choice, reference)
    replaced = {rerated.billed.standing_id for _review, rerated, _choice in changes}
    after = [line for line in standing.lines if line.period_id not in replaced] + [
        line for line in paper.lines if not line.is_before
    ]
    return paper.close(
        difference(vat_table((line.amount for line in after), rounding=standing.rounding), standing.table)
    )


def _add_periods(
    paper: InvoiceDocument,
    standing: CorrectedInvoice,
    found: Review,
    rerated: Rerated,
    choice: Choice,
    reference: ReferenceData,
) -> None:
    """The first takes the billed period's place, with all that is left out. Any further ones are new."""
    book, billed = found.book, rerated.billed
    if not rerated.bills:
        standing.put_to_zero(paper, billed)
    history = book.use_before(billed.first_day)
    for bill, cut in zip(rerated.bills, rerated.cuts, strict=True):
        period = sections.add_bill(paper, bill, book.point, book.facts, history=history, reference=reference)
        history = [*history, (bill.period, bill.kwh)]
        if billed.is_forecast:
            period.details["spacing"] = billed.standing.details["spacing"]
        else:
            sections.note_cut(period, cut)
        if bill is rerated.fresh:
            if waived := rerated.waived(choice):
                sections.add_waiver(paper, period, waived)
            if left := rerated.left_standing(choice):
                sections.add_left_standing(paper, period, left)
            standing.put_before(paper, period, billed)


@transaction.atomic
def refresh(customer: Customer, *, today: date) -> Proposal:
    """Brings the customer's draft corrections into line with the facts."""
    (customer,) = lock_for_billing([customer.pk])
    proposal = propose(customer, today=today)
    papers.keep_or_replace(proposal.papers, differences.draft_corrections([customer.pk]))
    differences.record(list(customer.contracts.all()), proposal.reviews, also=[customer.pk])
    return proposal


@transaction.atomic
def apply(customer: Customer, issue_date: date, *, user: Any = None, seen: str | None = None) -> Proposal:
    """Issues the corrections and records the waivers, all or none. `seen` is the fingerprint that the clerk saw."""
    proposal = refresh(customer, today=issue_date)
    if seen is not None and seen != proposal.fingerprint:
        raise Refusal(_("The facts changed while you were looking. Check the new amounts."))
    _carry_out(proposal, issue_date, user)
    Fix.objects.filter(customer=customer).update(reason="")
    refresh(customer, today=issue_date)
    return proposal


def _carry_out(proposal: Proposal, issue_date: date, user: Any) -> None:
    issue(proposal.papers, issue_date, user=user).require_all()
    for each, choice in proposal.going_ahead:
        for rerated in each.shifted:
            take_as_seen(rerated)
        for rerated in each.periods:
            billed, waived = rerated.billed, rerated.waived(choice)
            for kind, amount in rerated.newly_waived(choice).items():
                Waiver.objects.create(billed=billed, kind=kind, date=issue_date, amount=amount, user=user)
            if not rerated.needs_document(choice):
                take_as_seen(rerated, waived=waived, left_standing=rerated.left_standing(choice))


def take_as_seen(rerated: Rerated, **values: Any) -> None:
    """Today's readings become those that the period stands by, though no document shows them."""
    if bill := rerated.fresh:
        values |= {"usage": bill.usage.to_json(), "closing": sections.closing_of(bill)}
        values |= {"meters": sections.meter_rows(bill), "basis": bill.basis}
    # The loaded record stays as it was, so that the proposal can still say what it did.
    BilledPeriod.objects.filter(pk=rerated.billed.pk).update(**values)


def settle_estimate(point: PointOrContract, issue_date: date | None, *, user: Any) -> None:
    """Corrects an invoiced estimate that a real reading fell short of. Anything more is left for a clerk."""
    today = issue_date or timezone.localdate()
    proposal = propose(point.customer, today=today, points=[point])
    is_plain = all(each.only_settles_estimate for found in proposal.reviews for each in found.periods)
    if issue_date and is_plain and not proposal.waiting:
        with contextlib.suppress(Refusal), transaction.atomic():  # a refused correction stays a draft
            papers.store(proposal.papers)
            _carry_out(proposal, issue_date, user)
    refresh(point.customer, today=today)


@transaction.atomic
def decide(customer: Customer, point_id: int, choice: Choice, *, seen: str, today: date) -> None:
    lock_for_billing([customer.pk])
    fix = Fix.objects.get(customer=customer)
    fix.decisions[f"{point_id}:{seen}"] = [choice, seen]
    fix.save()
    refresh(customer, today=today)


def customers_to_correct(
    customers: QuerySet[Customer], *, today: date, progress: Callable[[int, int], None] | None = None
) -> list[Customer]:
    """Those whose billed periods differ from the facts, or whose drafts no longer should exist."""
    keys, reference = list(customers.order_by("pk").values_list("pk", flat=True)), ReferenceData()
    found = set(Fix.objects.filter(customer__in=customers).values_list("customer", flat=True))
    for place, part in enumerate(bulk.chunks(keys, CUSTOMERS_PER_PART)):
        found |= {each.book.contract.customer_id for each in reviews_of(billed_contracts(part), reference, today=today)}
        if progress:
            progress(place * CUSTOMERS_PER_PART + len(part), len(keys))
    return list(bulk.matching(Customer.objects.order_by("pk"), "pk", sorted(found)))


def look_for(customers: QuerySet[Customer], *, today: date) -> None:
    for customer in customers_to_correct(customers, today=today):
        refresh(customer, today=today)
