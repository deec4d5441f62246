"""The yearly kWh that a customer has agreed to take, over all their points."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from common import bulk
from common.days import DAY, Period
from customers.models import Point, Terms


class Quantity(NamedTuple):
    point: str
    days: Period
    kwh: int


def agreed_quantities(
    customer_ids: Iterable[int], *, unsaved: Iterable[tuple[Point, Terms]] = ()
) -> dict[int, list[Quantity]]:
    """By customer. `unsaved` points and terms take the place of the stored ones."""
    stored = bulk.matching(Terms.objects.select_related("point"), "point__customer", customer_ids)
    points: dict[str, Point] = {}
    annual: dict[str, dict[date, int]] = defaultdict(dict)
    for point, terms in (*((each.point, each) for each in stored), *unsaved):
        points[point.code] = point
        annual[point.code][terms.valid_from or date.min] = terms.annual_kwh or 0
    found = defaultdict(list)
    for code, point in points.items():
        contract, starts = Period(point.start_date, point.end_date or date.max), sorted(annual[code])
        for first, last in zip(starts, [*(day - DAY for day in starts[1:]), None], strict=True):
            if days := contract.clipped(first, last):
                found[point.customer_id].append(Quantity(code, days, annual[code][first]))
    return found
