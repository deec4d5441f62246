"""No day of a point is billed twice or skipped, and the record of what stands agrees with the documents."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import F, Sum
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import BilledPeriod, Invoice, InvoicePeriod
from common import formatting
from common.days import DAY
from common.money import ZERO
from common.verifying import Fault, batches, check
from customers.models import Point

Key = tuple[date, date, bool]  # first day, last day, and whether it is a forecast


@check(gettext_lazy("Billed days"))
def days() -> Iterator[Fault]:
    for points in batches(Point.objects.order_by("pk").only("code", "start_date", "billed_through", "billed_until")):
        periods = InvoicePeriod.objects.filter(point__in=points, invoice__status=Invoice.Status.ISSUED)
        printed = defaultdict(list)
        for period in (
            periods.values("pk", "point", "first_day", "last_day", "basis", "continues", number=F("invoice__number"))
            .annotate(net=Sum("lines__net"))
            .order_by("first_day", "pk")
        ):
            printed[period["point"]].append(period)
        standing: dict[int, dict[Key, Decimal]] = defaultdict(dict)
        for key, first, last, is_forecast, net in BilledPeriod.objects.filter(point__in=points).values_list(
            "point", "first_day", "last_day", "is_forecast", "net"
        ):
            standing[key][first, last, is_forecast] = net
        for point in points:
            yield from _sequence_faults(point, printed[point.pk])
            yield from _standing_faults(point, printed[point.pk], standing[point.pk])


def _sequence_faults(point: Point, periods: Sequence[Any]) -> Iterator[Fault]:
    expected = point.billed_through + DAY if point.billed_through else point.start_date
    for period in periods:
        if period["continues"] or period["basis"] == InvoicePeriod.Basis.FORECAST:
            continue
        first, last = period["first_day"], period["last_day"]
        if first > expected:
            yield Fault(point, _("no invoice has the days %(days)s.") % {"days": _span(expected, first - DAY)})
        elif first < expected:
            again = {"number": period["number"], "days": _span(first, min(last, expected - DAY))}
            yield Fault(point, _("%(number)s bills the days %(days)s again.") % again)
        expected = max(expected, last + DAY)
    if expected != point.first_unbilled_day:
        ends = {"marked": formatting.day(point.first_unbilled_day - DAY), "day": formatting.day(expected - DAY)}
        yield Fault(point, _("it is marked as billed until %(marked)s, but its invoices reach %(day)s.") % ends)


def _standing_faults(point: Point, periods: Sequence[Any], standing: dict[Key, Decimal]) -> Iterator[Fault]:
    invoiced: dict[Key, Decimal] = defaultdict(lambda: ZERO)
    for period in periods:
        is_forecast = period["basis"] == InvoicePeriod.Basis.FORECAST
        invoiced[period["first_day"], period["last_day"], is_forecast] += period["net"] or ZERO
    for key in sorted(invoiced.keys() | standing.keys()):
        first, last, is_forecast = key
        # A cancelled forecast adds up to nothing, and leaves no record.
        if invoiced.get(key) != standing.get(key, ZERO if is_forecast else None):
            cause = _("the documents for %(days)s differ from what is recorded as billed.")
            yield Fault(point, cause % {"days": _span(first, last)})


def _span(first: date, last: date) -> str:
    return f"{formatting.day(first)} – {formatting.day(last)}"
