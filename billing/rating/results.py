from dataclasses import dataclass
from decimal import Decimal

from billing.rating.totals import Amount, RateTotal, vat_table
from billing.rating.usage import MeterUse, Usage
from common.days import Period
from common.money import to_grosz, total
from common.polish.phrases import Phrase


@dataclass(frozen=True, kw_only=True, slots=True)
class Line:
    """`unit_price` is in złoty, so that net is always quantity × unit price."""

    kind: str
    name: Phrase
    period: Period
    quantity: Decimal
    unit: str
    unit_price: Decimal
    vat_rate: Decimal
    steps: tuple[Phrase, ...]
    clause: str = ""
    price_kind: str = ""
    indexed: Phrase | None = None  # how an index gave the price; also among the steps

    @property
    def net(self) -> Decimal:
        return to_grosz(self.quantity * self.unit_price)


@dataclass(frozen=True, kw_only=True)
class Bill:
    """One point's charges for one period. `steps` lead from the readings to the kWh; each line has its own."""

    period: Period
    usage: Usage
    meters: tuple[MeterUse, ...]
    basis: str
    conversion_factor: Decimal
    kwh: int
    tariff: str
    group: str
    distribution_group: str
    capacity: int
    vat_rate: Decimal
    steps: tuple[Phrase, ...]
    lines: tuple[Line, ...]

    @property
    def m3(self) -> int:
        return self.usage.m3

    @property
    def net(self) -> Decimal:
        return total(line.net for line in self.lines)

    def vat_table(self, rounding: str) -> list[RateTotal]:
        return vat_table((Amount(line.net, line.vat_rate) for line in self.lines), rounding=rounding)

    def net_of(self, kind: str) -> Decimal:
        return total(line.net for line in self.lines if line.kind == kind)
