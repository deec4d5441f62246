"""By when an invoice must be in KSeF, and what an announced failure changes."""

from collections.abc import Iterable
from datetime import date

from django.db.models import Q

from common.working_days import working_days_after
from einvoices import credentials
from einvoices.models import Connection, Filing, FilingTallies, Outage

DUTY_BEGINS = date(2026, 4, 1)
DAYS_AFTER_OUTAGE = 7


def deadline_for(issue_date: date, outages: Iterable[Outage]) -> date | None:
    """None while a failure lasts. `outages` are in order."""
    deadline = working_days_after(issue_date, 1)
    for outage in outages:
        if outage.first_day <= deadline and (outage.last_day or date.max) >= issue_date:
            if outage.last_day is None:
                return None
            deadline = max(deadline, working_days_after(outage.last_day, DAYS_AFTER_OUTAGE))
    return deadline


def nearest_deadline(tallies: FilingTallies) -> date | None:
    days = tallies.filter(state__in=Filing.UNDER_WAY).by("issue_date")
    outages = list(Outage.objects.all())
    return min((due for day, _count in days if (due := deadline_for(day, outages))), default=None)


def hand_over_in_outage(connection: Connection, today: date) -> None:
    """During a failure the buyer gets the PDF first. That needs code II, and so the offline certificate."""
    lasts = Outage.objects.filter(Q(last_day=None) | Q(last_day__gte=today), first_day__lte=today).exists()
    if lasts and credentials.unsealed(connection.offline_key):
        waiting = Filing.objects.filter(seller=connection.seller_id, state=Filing.State.WAITING, is_released=False)
        waiting.update(is_released=True, is_offline=True, environment=connection.environment)


def duty_not_met(tallies: FilingTallies) -> int:
    return tallies.filter(state=Filing.State.OUTSIDE, issue_date__gte=DUTY_BEGINS).total()
