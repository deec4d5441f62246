"""Sums by month, for charts."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Max, Sum

from billing.models import BilledPeriod
from common.days import add_months, month_of
from common.money import ZERO
from tariffs.models import Seller

MONTHS = 13


def _by_month(**whose: Any) -> dict[date, tuple[int, Decimal]]:
    """kWh and net by the month in which periods end, for 13 months up to the last one billed."""
    billed = BilledPeriod.objects.filter(is_forecast=False, **whose).order_by()
    last = billed.aggregate(last=Max("last_day"))["last"]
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
    return {month: kwh for month, (kwh, _net) in _by_month(**whose).items()}


def sales_by_month(sellers: Sequence[Seller]) -> dict[date, tuple[int, Decimal]]:
    return _by_month() if len(sellers) == Seller.objects.count() else _by_month(invoice__seller__in=sellers)
