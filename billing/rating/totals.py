"""VAT and the totals of a document."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from common.money import ZERO, to_grosz, total


@dataclass(frozen=True, slots=True)
class Amount:
    """`vat` is given only when it is already fixed, as on a forecast that is taken back."""

    net: Decimal
    vat_rate: Decimal
    vat: Decimal | None = None


@dataclass(frozen=True, slots=True)
class RateTotal:
    rate: Decimal
    net: Decimal
    vat: Decimal

    @property
    def gross(self) -> Decimal:
        return self.net + self.vat


def vat_table(amounts: Iterable[Amount], *, rounding: str) -> list[RateTotal]:
    by_rate: dict[Decimal, list[Amount]] = defaultdict(list)
    for amount in amounts:
        by_rate[amount.vat_rate].append(amount)
    table = []
    for rate, members in sorted(by_rate.items(), reverse=True):
        open_nets = [amount.net for amount in members if amount.vat is None]
        bases = open_nets if rounding == "line" else [total(open_nets)]
        vat = total(to_grosz(base * rate / 100) for base in bases) + total(each.vat or ZERO for each in members)
        table.append(RateTotal(rate, total(amount.net for amount in members), vat))
    return table


def difference(after: Iterable[RateTotal], before: Iterable[RateTotal]) -> list[RateTotal]:
    """What a correction adds, so that the documents together equal `after` in VAT as well as net."""
    amounts = [Amount(row.net, row.rate, row.vat) for row in after]
    amounts += [Amount(-row.net, row.rate, -row.vat) for row in before]
    return [row for row in vat_table(amounts, rounding="total") if row.net or row.vat]
