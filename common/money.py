"""Exact rounding. Python's own rounds half to even; tariffs round half away from zero."""

from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction

Exact = Decimal | Fraction | int

ZERO = Decimal("0.00")


def round_half_up(value: Exact, places: int) -> Decimal:
    if isinstance(value, Fraction):
        scaled = abs(value.numerator) * 10**places
        units = (2 * scaled + value.denominator) // (2 * value.denominator)
        return Decimal(units if value > 0 else -units).scaleb(-places)
    rounded = Decimal(value).quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)
    return rounded if rounded else abs(rounded)  # never -0.00


def to_grosz(value: Exact) -> Decimal:
    return round_half_up(value, 2)


def to_whole(value: Exact) -> int:
    return int(round_half_up(value, 0))


def total(amounts: Iterable[Decimal]) -> Decimal:
    return sum(amounts, ZERO)


def trimmed(value: Decimal, places: int = 0) -> Decimal:
    """The same number without trailing zeros beyond `places` decimals."""
    exponent = value.normalize().as_tuple().exponent
    return value.quantize(Decimal(1).scaleb(min(int(exponent), -places)))
