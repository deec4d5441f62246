"""Gas bought against gas sold. Revenue is the gas lines as corrected, spread over months by days."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import chain
from typing import Any

from django.db.models import F, Q, Sum
from django.utils.translation import gettext_lazy as _

from billing.analysis.statistics import with_gas
from billing.models import BilledPeriod
from common.days import Period
from common.db import bulk
from common.money import ZERO, to_grosz, to_whole
from customers.models import Contract
from customers.models.contract import NOT_ALL_BILLED, in_force_in
from reports.models import Purchase
from reports.spreading import share
from tariffs.models import Seller

COLUMNS = {
    "seller": _("Seller"),
    "month": _("Month"),
    "kwh_bought": _("kWh bought"),
    "kwh_sold": _("kWh sold"),
    "cost": _("Cost"),
    "gas_revenue": _("Gas revenue"),
    "margin": _("Margin"),
}


@dataclass(slots=True)
class Gas:
    kwh: int = 0
    net: Decimal = ZERO

    def add(self, kwh: Decimal | int, net: Decimal) -> None:
        self.kwh, self.net = self.kwh + int(kwh), self.net + net


@dataclass
class Unbilled(Gas):
    """An estimate. `unknown` of its `contracts` have no billed period to go by, and add nothing."""

    contracts: int = 0
    unknown: int = 0


def _billed(seller: Seller) -> Any:
    return with_gas(BilledPeriod.objects.filter(invoice__seller=seller, is_forecast=False).order_by())


def sold(seller: Seller, days: Period, by: str = "is_forecast") -> dict[tuple[date, Any], Gas]:
    """By month, and by a field of billed periods."""
    billed = _billed(seller).filter(last_day__gte=days.first, first_day__lte=days.last)
    is_short = Q(first_day__month=F("last_day__month"), first_day__year=F("last_day__year"))
    columns = (by, "first_day", "last_day")
    # The database adds up those within one month. Each of the others is rounded alone.
    summed = billed.filter(is_short).values_list(*columns).annotate(Sum("kwh"), all_gas=Sum("gas"))
    found: dict[tuple[date, Any], Gas] = defaultdict(Gas)
    for key, first, last, kwh, net in chain(
        summed.iterator(), billed.exclude(is_short).values_list(*columns, "kwh", "gas").iterator()
    ):
        whole = Period(first, last)
        for month in (each for each in whole.months() if each in days):
            found[month, key].add(
                share(kwh, whole, Period.month(month)), share(net or ZERO, whole, Period.month(month))
            )
    return found


def records(seller: Seller, days: Period) -> Iterator[dict[str, Any]]:
    """For each month with a purchase or a sale."""
    purchases = Purchase.objects.filter(seller=seller, month__range=(days.first, days.last)).order_by()
    bought = {
        month: Gas(kwh, net) for month, kwh, net in purchases.values_list("month").annotate(Sum("kwh"), Sum("net"))
    }
    sales = {month: gas for (month, _key), gas in sold(seller, days).items()}
    for month in sorted(bought.keys() | sales.keys()):
        cost, sale = bought.get(month, Gas()), sales.get(month, Gas())
        values = (seller.code, f"{month:%Y-%m}", cost.kwh, sale.kwh, cost.net, sale.net, sale.net - cost.net)
        yield dict(zip(COLUMNS, values, strict=True))


def unbilled(seller: Seller, days: Period) -> dict[date, Unbilled]:
    """By month: each contract's unbilled days, at the daily use and the price of its last billed period."""
    behind = Q(billed_until=None) | Q(billed_until__lt=days.last)
    contracts = Contract.objects.filter(behind, NOT_ALL_BILLED, in_force_in(days), customer__seller=seller).order_by()
    found: dict[date, Unbilled] = defaultdict(Unbilled)
    for part in bulk.chunks(contracts.iterator(), 2000):
        latest = _billed(seller).filter(contract__in=[each.pk for each in part], last_day=F("contract__billed_until"))
        last = {row[0]: row[1:] for row in latest.values_list("contract", "first_day", "last_day", "kwh", "gas")}
        for contract in part:
            left = days.clipped(contract.first_unbilled_day, contract.end_date)
            for month in left.months() if left else ():
                found[month].contracts += 1
                if contract.pk in last and left:
                    first, end, kwh, net = last[contract.pk]
                    scale = Fraction(left.shared_days(Period.month(month)), Period(first, end).days)
                    found[month].add(to_whole(kwh * scale), to_grosz(Fraction(net or 0) * scale))
                else:
                    found[month].unknown += 1
    return found
