from collections import Counter
from collections.abc import Iterator
from typing import Any

from django.db.models import Count, F, Sum

from billing.models import BilledPeriod, SalesTally
from common.summaries.keeping import Summary, kept

_KEYS = ("seller_id", "last_day", "is_forecast")


def _sums(rows: Any, periods: Any) -> Any:
    return rows.order_by().values_list(*_KEYS).annotate(periods, Sum("kwh"), Sum("net"))


@kept
class Sales(Summary):
    model = SalesTally

    def _right(self) -> Any:
        return _sums(BilledPeriod.with_void.annotate(seller_id=F("invoice__seller")), Count("pk"))

    def fill(self) -> None:
        SalesTally.objects.bulk_create(SalesTally(None, *row) for row in self._right())

    def wrong_places(self) -> Iterator[object]:
        stored = {row for row in _sums(SalesTally.objects, Sum("periods")) if any(row[len(_KEYS) :])}
        places = sorted({row[: len(_KEYS)] for row in stored ^ set(self._right())})
        return (", ".join(f"{name}={value}" for name, value in zip(_KEYS, place, strict=True)) for place in places)


class SalesChange:
    """What issuing does to one seller's sums. It is stored as further rows, so that no two runs wait for one."""

    def __init__(self) -> None:
        self._sums: dict[tuple[Any, bool], Counter[str]] = {}

    def add(self, billed: BilledPeriod, sign: int) -> None:
        change: Any = {"periods": sign, "kwh": sign * billed.kwh, "net": sign * billed.net}
        self._sums.setdefault((billed.last_day, billed.is_forecast), Counter()).update(change)

    def store(self, seller_id: int) -> None:
        SalesTally.objects.bulk_create(
            SalesTally(seller_id=seller_id, last_day=day, is_forecast=is_forecast, **sums)
            for (day, is_forecast), sums in self._sums.items()
        )
