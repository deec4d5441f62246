"""Which invoices some customers should get. Nothing is stored here."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date

from billing.documents import sections
from billing.documents.papers import InvoiceDocument, new_paper
from billing.inputs.books import BillingState
from billing.inputs.loading import ReferenceData
from billing.models import Charge, Invoice
from billing.rating import estimates, schedule
from billing.rating.blocked import Blocked
from billing.rating.engine import rate
from billing.rating.rates import version_on
from billing.rating.results import Bill
from billing.rating.schedule import ClosedBy, Cut
from billing.runs import holds
from common.days import DAY, Period, month_of
from customers.models import Customer


@dataclass
class Plan:
    papers: list[InvoiceDocument] = field(default_factory=list)
    blocked: list[tuple[BillingState, Blocked]] = field(default_factory=list)
    # Points whose estimate a real reading has cut down, so that its invoice needs a correction.
    overestimated: list[BillingState] = field(default_factory=list)


def waiting_charges(customers: Sequence[Customer]) -> dict[int, list[Charge]]:
    found = defaultdict(list)
    for charge in (
        Charge.objects.filter(customer__in=[each.pk for each in customers], invoice=None, credited_on=None)
        .select_related("point")
        .order_by("id")
    ):
        found[charge.customer_id].append(charge)
    return found


def plan_month(
    customers: Sequence[Customer], books: Sequence[BillingState], month: date, reference: ReferenceData
) -> Plan:
    plan, charges = Plan(), waiting_charges(customers)
    by_customer = defaultdict(list)
    for book in books:
        by_customer[book.contract.customer_id].append(book)
    with sections.in_polish():
        for customer in customers:
            own = by_customer[customer.pk]
            bills = [(book, _rate_month(book, month, plan)) for book in own]
            papers = invoices_for(customer, bills, charges[customer.pk], reference)
            if left := _without_next_invoice(charges[customer.pk], own):
                papers.append(charges_alone(customer, left))
            plan.papers += papers
            plan.papers += [
                paper
                for book, rated in bills
                for paper in _monthly_forecast(customer, book, rated, month, plan, reference)
            ]
    return plan


def _rate_month(book: BillingState, month: date, plan: Plan) -> list[Bill]:
    bills: list[Bill] = []
    try:
        for period in schedule.periods_due(book.facts, first=book.first_unbilled, month=month):
            bills.append(rate(book.facts, period))
    except Blocked as blocked:
        plan.blocked.append((book, blocked))
    if bills and holds.follows_changed_reading(book, bills[0]) and book.billed[-1].basis == "estimated":
        plan.overestimated.append(book)
    return bills


def invoices_for(
    customer: Customer,
    bills: Iterable[tuple[BillingState, list[Bill]]],
    charges: list[Charge],
    reference: ReferenceData,
) -> list[InvoiceDocument]:
    """In the order in which they must be issued. Charges that they take are removed from the list."""
    grouped: dict[tuple[date, int, tuple[int, ...]], list[tuple[BillingState, Bill, list[Bill]]]] = defaultdict(list)
    for book, rated in bills:
        for place, bill in enumerate(rated):
            month = month_of(bill.period.last)
            repeat = sum(month_of(earlier.period.last) == month for earlier in rated[:place])
            apart = () if customer.collective else (book.point.pk, book.contract.pk)
            grouped[month, repeat, apart].append((book, bill, rated[:place]))
    return [_invoice(customer, grouped[key], charges, reference) for key in sorted(grouped)]


def _invoice(
    customer: Customer,
    bills: list[tuple[BillingState, Bill, list[Bill]]],
    charges: list[Charge],
    reference: ReferenceData,
) -> InvoiceDocument:
    paper, doubts = new_paper(customer, Invoice.Type.INVOICE), []
    for book, bill, earlier in bills:
        history = [*book.use_before(bill.period.first), *((each.period, each.kwh) for each in earlier)]
        period = sections.add_bill(paper, bill, book.point, book.facts, history=history, reference=reference)
        closed_by = ClosedBy.CONTRACT if bill.period.last == book.contract.end_date else ClosedBy.CYCLE
        sections.note_cut(period, Cut(bill.period, closed_by, book.contract.cycle_months))
        for forecast in book.own_forecasts:
            if (
                forecast.first_day in bill.period
                or (not earlier and forecast.first_day < bill.period.first)
                or _ends_before(book, bill, forecast.first_day)
            ):
                sections.take_back(paper, forecast, book.point)
        if doubt := holds.doubt_about(book, bill):
            doubts.append(doubt)
    points = {None, *(book.point.pk for book, _bill, _earlier in bills)}
    for charge in [charge for charge in charges if charge.point_id in points]:
        sections.add_charge(paper, charge)
        charges.remove(charge)
    holds.hold(sections.close_settlement(paper).invoice, doubts)
    return paper


def _ends_before(book: BillingState, bill: Bill, day: date) -> bool:
    """A final bill also takes back forecasts for days that will now never come."""
    return bill.period.last == book.contract.end_date and bill.period.last < day


def _without_next_invoice(charges: list[Charge], books: Sequence[BillingState]) -> list[Charge]:
    going_on = {book.point.pk for book in books if not book.is_finished}
    return [
        charge
        for charge in charges
        if not charge.outside_vat and (charge.point_id not in going_on if charge.point_id else not going_on)
    ]


def charges_alone(customer: Customer, charges: Sequence[Charge]) -> InvoiceDocument:
    paper = new_paper(customer, Invoice.Type.INVOICE)
    for charge in charges:
        sections.add_charge(paper, charge)
    return paper.close()


def _monthly_forecast(
    customer: Customer, book: BillingState, bills: list[Bill], month: date, plan: Plan, reference: ReferenceData
) -> Iterator[InvoiceDocument]:
    if not book.contract.monthly_forecasts or any(month_of(bill.period.last) == month for bill in bills):
        return
    first = bills[-1].period.last + DAY if bills else book.first_unbilled
    if schedule.is_due(book.facts, first, month):
        return
    days = schedule.unbilled_through(book.facts, max(first, first_day_to_forecast(book)), month)
    try:
        if days:
            yield forecast_paper(customer, book, days, reference)
    except Blocked as blocked:
        plan.blocked.append((book, blocked))


def first_day_to_forecast(book: BillingState) -> date:
    return max([book.first_unbilled, *(forecast.last_day + DAY for forecast in book.open_forecasts)])


def forecast_paper(
    customer: Customer, book: BillingState, days: Period, reference: ReferenceData, *, m3: int | None = None
) -> InvoiceDocument:
    bill = estimates.forecast(book.facts, days, billed=book.periods, m3=m3)
    paper = new_paper(customer, Invoice.Type.FORECAST)
    period = sections.add_bill(
        paper, bill, book.point, book.facts, history=book.use_before(days.first), reference=reference
    )
    period.details["spacing"] = version_on(book.facts.terms_on(days.last).tariff, days.last).rules.forecasts
    return paper.close()
