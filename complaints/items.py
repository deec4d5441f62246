"""Which bonifikata items hold for a customer on a day, and what a delay is worth."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from common import bulk
from common.days import DAY
from complaints.models import CLOCKS, Complaint
from customers.models import Point, Terms
from tariffs.catalogue import in_force
from tariffs.models import TariffBonifikata, TariffVersion


@dataclass(frozen=True)
class Delay:
    """`daily` is None where the tariff has no such item, or none was in force."""

    days: int = 0
    daily: Decimal | None = None
    item: TariffBonifikata | None = None
    grows_tomorrow: bool = False

    @property
    def amount(self) -> Decimal:
        return self.days * (self.daily or Decimal("0.00"))

    @property
    def is_automatic(self) -> bool:
        return self.item is not None and self.item.version.bonifikaty == "automatic"


class Items:
    """Loaded once for some customers."""

    def __init__(self, customer_ids: Iterable[int]) -> None:
        self._points: dict[int, list[Point]] = defaultdict(list)
        for point in bulk.matching(Point.objects.prefetch_related("terms"), "customer", set(customer_ids)):
            self._points[point.customer_id].append(point)
        self._versions: dict[int, list[TariffVersion]] = defaultdict(list)
        for version in TariffVersion.objects.prefetch_related("bonifikata_items"):
            self._versions[version.tariff_id].append(version)

    def terms(self, customer_id: int, point_id: int | None, day: date) -> Terms | None:
        """Without a point, those of one that was supplied that day, else of any."""
        points = [point for point in self._points[customer_id] if point_id in (None, point.pk)]
        points.sort(key=lambda point: not point.start_date <= day <= (point.end_date or date.max))
        return points[0].terms_on(day) if points else None

    def version(self, tariff_id: int | None, day: date) -> TariffVersion | None:
        return in_force(self._versions[tariff_id], day) if tariff_id else None

    def on(self, customer_id: int, point_id: int | None, day: date) -> dict[str, TariffBonifikata]:
        """By code: the seller's items, and the operator's where the seller's tariff has none."""
        terms = self.terms(customer_id, point_id, day)
        found: dict[str, TariffBonifikata] = {}
        for tariff_id in (terms.distribution_tariff_id, terms.tariff_id) if terms else ():
            if version := self.version(tariff_id, day):
                found |= {item.code: item for item in version.bonifikata_items.all()}
        return found

    def delay(self, case: Complaint, as_of: date) -> Delay:
        """Each day after the deadline counts, up to and including the day it was done, at the rate of the first."""
        if case.deadline is None:
            return Delay()
        is_open = case.answered_on is None or case.answered_on > as_of
        days = max((min(case.answered_on or as_of, as_of) - case.deadline).days, 0)
        item = self.on(case.customer_id, case.point_id, case.deadline + DAY).get(CLOCKS[case.kind][1])
        return Delay(days, item.amount if item else None, item, grows_tomorrow=is_open and as_of >= case.deadline)


def delay_of(case: Complaint, as_of: date) -> Delay:
    return Items([case.customer_id]).delay(case, as_of)
