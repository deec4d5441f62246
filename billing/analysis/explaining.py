"""Why a customer's latest bill is what it is: beside the one before it, and the one a year earlier."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Q

from billing.analysis.statistics import with_gas
from billing.models import BilledPeriod
from common.days import Period, add_months, month_end, month_of
from common.money import ZERO, round_half_up, to_grosz, total
from customers.models import Customer


@dataclass(frozen=True)
class Bill:
    """A customer's periods that end in one month, as corrected. Amounts are net."""

    days: Period
    kwh: int
    gas: Decimal
    other: Decimal
    is_estimated: bool

    @property
    def price(self) -> Decimal | None:
        """The mean, in gr/kWh."""
        return round_half_up(self.gas * 100 / self.kwh, 3) if self.kwh else None

    @property
    def net(self) -> Decimal:
        return self.gas + self.other


class Causes(NamedTuple):
    """They add up to the difference of two bills."""

    use: Decimal
    price: Decimal
    other: Decimal


def causes(bill: Bill, before: Bill) -> Causes:
    gas = bill.gas - before.gas
    use = (
        to_grosz(before.gas * (bill.kwh - before.kwh) / before.kwh)
        if before.kwh and before.price != bill.price
        else gas
    )
    return Causes(use, gas - use, bill.other - before.other)


def latest_bills(customer: Customer) -> list[Bill | None]:
    """The latest, the previous and last year's. Empty before the first."""
    billed = BilledPeriod.objects.filter(contract__customer=customer, is_forecast=False).order_by()
    months = list(billed.dates("last_day", "month", "DESC")[:13])
    if not months:
        return []
    wanted = [months[0], months[1] if len(months) > 1 else None, add_months(months[0], -12)]
    within = Q(*(Q(last_day__range=(month, month_end(month))) for month in wanted if month), _connector=Q.OR)
    rows = list(with_gas(billed.filter(within)).only("first_day", "last_day", "kwh", "net", "basis"))
    return [_bill([each for each in rows if month_of(each.last_day) == month]) for month in wanted]


def _bill(periods: list[Any]) -> Bill | None:
    if not periods:
        return None
    days = Period(min(each.first_day for each in periods), max(each.last_day for each in periods))
    gas, net = total(each.gas or ZERO for each in periods), total(each.net for each in periods)
    is_estimated = any(each.basis == "estimated" for each in periods)
    return Bill(days, sum(each.kwh for each in periods), gas, net - gas, is_estimated)
