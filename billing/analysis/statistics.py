"""Sums by month, for charts."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Max, OuterRef, QuerySet, Subquery, Sum

from billing.models import BilledPeriod, InvoiceLine, SalesTally
from common.days import add_months, month_of
from common.money import ZERO
from tariffs.models import Seller

MONTHS = 13


def _by_month(billed: QuerySet[Any], last: date | None) -> dict[date, tuple[int, Decimal]]:
    """kWh and net by the month in which periods end, for 13 months up to the last one billed."""
    if last is None:
        return {}
    sums = {add_months(month_of(last), back): (0, ZERO) for back in range(1 - MONTHS, 1)}
    for day, kwh, net in (
        billed.filter(last_day__gte=min(sums)).values_list("last_day").annotate(Sum("kwh"), Sum("net"))
    ):
        so_far = sums[month_of(day)]
        sums[month_of(day)] = so_far[0] + kwh, so_far[1] + net
    return sums


def use_by_month(**whose: Any) -> dict[date, int]:
    billed = BilledPeriod.objects.filter(is_forecast=False, **whose).order_by()
    months = _by_month(billed, billed.aggregate(last=Max("last_day"))["last"])
    return {month: kwh for month, (kwh, _net) in months.items()}


def sales_by_month(sellers: Sequence[Seller]) -> dict[date, tuple[int, Decimal]]:
    tallies = SalesTally.objects.filter(is_forecast=False, seller__in=sellers)
    days = tallies.values("last_day").annotate(billed=Sum("periods")).filter(billed__gt=0).order_by("-last_day")
    return _by_month(tallies, days.values_list("last_day", flat=True).first())


def with_gas(billed: QuerySet[BilledPeriod]) -> Any:
    """Adds `gas`: the net of each period's gas lines, as corrected. None if it has none."""
    lines = InvoiceLine._base_manager.filter(period=OuterRef("standing"), kind="gas", is_before=False).order_by()
    return billed.annotate(gas=Subquery(lines.values("period").annotate(sum=Sum("net")).values("sum")))
