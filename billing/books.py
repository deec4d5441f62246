"""What billing needs to know about some points: their facts, and what already stands."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from django.db.models import Max, Q, QuerySet

from billing.loading import Reference, load_facts
from billing.models import BilledPeriod
from billing.rating import facts
from billing.sections import Use
from common import bulk
from common.days import DAY, Period, add_months
from common.scope import everyone
from customers.models import Point

# Far enough back for the chart, and for the same days a year earlier.
HISTORY_MONTHS = 14
_BULKY = ("parties", "vat_table", "settlement", "hold_reason")


class Past(NamedTuple):
    period: Period
    kwh: int
    net: Decimal


@dataclass
class Book:
    """One point. Without its whole history, `billed` has only the latest period, and `earlier` sketches a year's."""

    point: Point
    facts: facts.Point
    first_unbilled: date
    earlier: list[Past] = field(default_factory=list)
    billed: list[BilledPeriod] = field(default_factory=list)
    forecasts: list[BilledPeriod] = field(default_factory=list)

    @property
    def is_finished(self) -> bool:
        return self.point.end_date is not None and self.first_unbilled > self.point.end_date

    @property
    def past(self) -> list[Past]:
        return self.earlier + [Past(each.period, each.kwh, each.net) for each in self.billed]

    @property
    def periods(self) -> list[Period]:
        return [each.period for each in self.past]

    @property
    def open_forecasts(self) -> list[BilledPeriod]:
        return [each for each in self.forecasts if each.settled_by_id is None]

    @property
    def own_forecasts(self) -> list[BilledPeriod]:
        """The open ones that the point's present customer was charged, and so may have taken back."""
        return [each for each in self.open_forecasts if each.invoice.customer_id == self.point.customer_id]

    def use_before(self, day: date) -> list[Use]:
        return [(period, kwh) for period, kwh, _net in self.past if period.last < day]


@everyone()
def open_books(points: Sequence[Point], reference: Reference, *, whole_history: bool = False) -> list[Book]:
    if not points:
        return []
    keys = [point.pk for point in points]
    ends = BilledPeriod.objects.filter(is_forecast=False).order_by().values_list("point").annotate(last=Max("last_day"))
    last_billed: dict[int, date] = dict(bulk.matching(ends, "point", keys))
    firsts = {
        point.pk: last + DAY if (last := last_billed.get(point.pk, point.billed_through)) else point.start_date
        for point in points
    }
    earliest = min(firsts.values())
    since = date.min if whole_history else add_months(earliest, -HISTORY_MONTHS)
    rated = load_facts(points, reference, since=since if whole_history else earliest - DAY)
    books = {point.pk: Book(point, rated[point.pk], firsts[point.pk]) for point in points}
    # A forecast may go back any distance for a comparable period.
    forecasting = Q(point__monthly_forecasts=True) if any(point.monthly_forecasts for point in points) else Q()
    stored = BilledPeriod.objects.filter(Q(last_day__gte=since) | Q(is_forecast=True, settled_by=None) | forecasting)
    actual = stored.filter(is_forecast=False)
    if whole_history:
        in_full = bulk.matching(_with_invoices(actual, "invoice"), "point", keys)
    else:
        in_full = bulk.matching(BilledPeriod.objects.all(), "pk", _sketch_all_but_latest(actual, books))
    for billed in in_full:
        books[billed.point_id].billed.append(billed)
    forecasts = stored.filter(is_forecast=True) if whole_history else stored.filter(is_forecast=True, settled_by=None)
    for billed in bulk.matching(_with_invoices(forecasts, "invoice", "settled_by"), "point", keys):
        books[billed.point_id].forecasts.append(billed)
    return list(books.values())


def _with_invoices(periods: QuerySet[BilledPeriod], *relations: str) -> QuerySet[BilledPeriod]:
    return periods.select_related(*relations).defer(*(f"{each}__{name}" for each in relations for name in _BULKY))


def _sketch_all_but_latest(periods: QuerySet[BilledPeriod], books: dict[int, Book]) -> list[int]:
    """Returns the latest periods' keys. Whole records for a year of each point would take a tenth of a run."""
    rows = periods.order_by("point_id", "first_day").values_list("pk", "point", "first_day", "last_day", "kwh", "net")
    period_of, latest = cache(Period), {}
    for key, point, first, last, kwh, net in bulk.matching(rows, "point", books):
        books[point].earlier.append(Past(period_of(first, last), kwh, net))
        latest[point] = key
    for point in latest:
        books[point].earlier.pop()
    return list(latest.values())


def book_of(point: Point, reference: Reference | None = None) -> Book:
    return open_books([point], reference or Reference(), whole_history=True)[0]
