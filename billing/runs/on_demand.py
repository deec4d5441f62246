"""Documents that a clerk asks for one at a time. They are previewed unsaved, and stored only when issued."""

from collections.abc import Callable, Collection, Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from billing import corrections
from billing.corrections import differences, proposals
from billing.documents import papers, sections
from billing.documents.issuing import issue, lock_customers, lock_for_billing, print_soon
from billing.documents.papers import InvoiceDocument
from billing.documents.sections import in_polish
from billing.inputs.books import load_state
from billing.inputs.loading import ReferenceData
from billing.models import Fix, Invoice, Problem
from billing.rating import schedule
from billing.rating.blocked import Blocked
from billing.rating.engine import rate
from billing.rating.schedule import ClosedBy, Cut
from billing.runs import planning
from common.days import DAY, Period, add_months, month_of
from common.errors import Refusal
from common.polish import formatting
from common.polish.wording import say
from customers.models import Contract, Customer, Point
from customers.models.contract import PointOrContract


def off_cycle(point: PointOrContract, through: date) -> list[InvoiceDocument]:
    """Everything unbilled up to a day with a reading: first the months that were due, then the rest."""
    reference, contract = ReferenceData(), _as_stored(point, through)
    book = load_state(contract, reference)
    if through < book.first_unbilled:
        raise Refusal(
            _("The point is already billed until %(day)s.") % {"day": formatting.day(book.first_unbilled - DAY)}
        )
    periods: list[Period] = []
    try:
        schedule.check_is_free(book.facts, book.first_unbilled)
        try:
            periods.extend(
                schedule.periods_due(book.facts, first=book.first_unbilled, month=add_months(month_of(through), -1))
            )
        except Blocked as blocked:
            if blocked.cause != "no_reading":  # an unread month simply joins the last period
                raise
        periods.append(Period(periods[-1].last + DAY if periods else book.first_unbilled, through))
        bills = [rate(book.facts, period) for period in periods]
    except Blocked as blocked:
        raise Refusal(say(blocked.reason)) from blocked
    with in_polish():
        charges = planning.waiting_charges([contract.customer])[contract.customer_id]
        made = planning.invoices_for(contract.customer, [(book, bills)], charges, reference)
    if through != contract.end_date:
        sections.note_cut(made[-1].periods[-1], Cut(periods[-1], ClosedBy.CLERK, contract.cycle_months))
    return made


def _as_stored(record: PointOrContract, day: date) -> Contract:
    """The caller's copy was read before the lock was taken."""
    contract = record.contract_on(day) if isinstance(record, Point) else record
    return Contract.objects.select_related("point", "customer__seller").get(pk=contract.pk)


def forecast(point: PointOrContract, through: date, *, m3: int | None = None) -> list[InvoiceDocument]:
    reference, contract = ReferenceData(), _as_stored(point, through)
    book = load_state(contract, reference)
    first = planning.first_day_to_forecast(book)
    if through < first:
        raise Refusal(_("The next forecast begins on %(day)s.") % {"day": formatting.day(first)})
    try:
        with in_polish():
            return [planning.forecast_paper(contract.customer, book, Period(first, through), reference, m3=m3)]
    except Blocked as blocked:
        raise Refusal(say(blocked.reason)) from blocked


def charges_now(customer: Customer) -> list[InvoiceDocument]:
    charges = planning.waiting_charges([customer])[customer.pk]
    if all(charge.outside_vat for charge in charges):
        raise Refusal(_("This customer has no charges waiting for an invoice."))
    return [planning.charges_alone(customer, charges)]


def fingerprint(made: Sequence[InvoiceDocument]) -> str:
    return papers.digest([paper.invoice.fingerprint for paper in made])


def discard_drafts(point_ids: Collection[int], customers: Collection[Customer]) -> None:
    """A point's drafts for the customer before or after these stay."""
    others = Contract.objects.filter(point__in=point_ids).exclude(customer__in=customers).values("customer")
    drafts = Invoice.objects.filter(periods__point__in=point_ids).exclude(status=Invoice.Status.ISSUED)
    papers.discard(drafts.exclude(customer__in=others).distinct())


@transaction.atomic
def issue_now(
    customer: Customer,
    make: Callable[[], list[InvoiceDocument]],
    issue_date: date,
    *,
    user: Any = None,
    seen: str | None = None,
) -> list[InvoiceDocument]:
    """Makes the papers again under the lock; `seen` is the fingerprint of the preview that the clerk approved."""
    lock_for_billing([customer.pk])
    made = make()
    buyers = lock_customers([paper.invoice.customer_id for paper in made])
    if seen is not None and seen != fingerprint(made):
        raise Refusal(_("The facts changed while you were looking. Check the new amounts."))
    points = {period.point_id for paper in made for period in paper.periods}
    discard_drafts(points, {customer, *buyers})
    for paper in made:
        paper.invoice.status = Invoice.Status.DRAFT  # the clerk has seen any doubt in the preview
    papers.store(made)
    issue(made, issue_date, user=user).require_all()
    Problem.objects.filter(point__in=points, customer__in=buyers).delete()
    if made[0].invoice.type == Invoice.Type.INVOICE:
        estimated = Contract.objects.filter(point__in=points, point__meters__estimates__isnull=False)
        for contract in estimated.filter(customer__in=buyers).distinct():
            proposals.settle_estimate(contract, issue_date, user=user)
    differences.look_at(points, today=issue_date)
    for fix in Fix.objects.filter(customer__in=buyers).select_related("customer"):
        corrections.refresh(fix.customer, today=issue_date)
    print_soon()
    return made
