"""By when an invoice must be in KSeF, and what an announced failure changes."""

from collections.abc import Iterable
from datetime import date

from django.db.models import QuerySet

from billing.models import Invoice
from common.polish.working_days import working_days_after
from einvoices import credentials
from einvoices.models import Connection, Filing, Outage

DUTY_BEGINS = date(2026, 4, 1)
DAYS_AFTER_OUTAGE = 7


def is_due_in_ksef(invoice: Invoice) -> bool:
    day = invoice.issue_date or date.max
    return day >= DUTY_BEGINS and not any(each.covers(day) for each in Outage.objects.filter(kind=Outage.Kind.TOTAL))


def deadline_for(issue_date: date, outages: Iterable[Outage]) -> date | None:
    """None while an outage lasts, and for an invoice of a total failure. `outages` are in order."""
    deadline = working_days_after(issue_date, 1)
    for outage in outages:
        if outage.kind == Outage.Kind.TOTAL:
            if outage.covers(issue_date):
                return None
        elif outage.first_day <= deadline and (outage.last_day or date.max) >= issue_date:
            if outage.last_day is None:
                return None
            days = DAYS_AFTER_OUTAGE if outage.kind == Outage.Kind.FAILURE else 1
            deadline = max(deadline, working_days_after(outage.last_day, days))
    return deadline


def next_deadline(filings: QuerySet[Filing]) -> date | None:
    days = (
        filings.filter(state__in=Filing.UNDER_WAY).order_by().values_list("invoice__issue_date", flat=True).distinct()
    )
    outages = list(Outage.objects.all())
    return min((due for day in days if day and (due := deadline_for(day, outages))), default=None)


def hand_over_in_outage(connection: Connection, today: date) -> None:
    """During an outage the buyer gets the PDF first, with code II. That of a total failure has no codes."""
    waiting = Filing.objects.filter(seller=connection.seller_id, state=Filing.State.WAITING, is_released=False)
    for outage in Outage.objects.filter(first_day__lte=today):
        if outage.kind == Outage.Kind.TOTAL:
            never_sent = waiting.filter(
                session=None, invoice__issue_date__range=(outage.first_day, outage.last_day or today)
            )
            never_sent.update(state=Filing.State.EXEMPT, is_released=True)
        elif outage.covers(today) and credentials.for_code_two(connection.offline_key):
            waiting.update(is_released=True, is_offline=True, environment=connection.environment)


def overdue_outside(filings: QuerySet[Filing]) -> QuerySet[Filing]:
    """Invoices that the law wants in KSeF, and that are not on their way there."""
    since_duty = Invoice.objects.filter(issue_date__gte=DUTY_BEGINS).order_by()
    return filings.filter(state=Filing.State.OUTSIDE, invoice__in=since_duty)
