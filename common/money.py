"""Exact rounding. Python's own rounds half to even; tariffs round half away from zero."""

from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from functools import cache

Exact = Decimal | Fraction | int

ZERO = Decimal("0.00")


@cache
def _step(places: int) -> Decimal:
    return Decimal(1).scaleb(-places)


def round_half_up(value: Exact, places: int) -> Decimal:
    if isinstance(value, Decimal):
        rounded = value.quantize(_step(places), ROUND_HALF_UP)
        return rounded if rounded else abs(rounded)  # never -0.00
    above, below = value.numerator, value.denominator
    units = (2 * abs(above) * 10**places + below) // (2 * below)
    return Decimal(units if above > 0 else -units).scaleb(-places)


def to_grosz(value: Exact) -> Decimal:
    return round_half_up(value, 2)


def to_whole(value: Exact) -> int:
    return value if isinstance(value, int) else int(round_half_up(value, 0))


def total(amounts: Iterable[Decimal]) -> Decimal:
    return sum(amounts, ZERO)


def trimmed(value: Decimal, places: int = 0) -> Decimal:
    """The same number without trailing zeros beyond `places` decimals."""
    exponent = value.normalize().as_tuple().exponent
    return value.quantize(_step(max(-int(exponent), places)))
