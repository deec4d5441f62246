from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction

from common.days import DAY, Period
from common.money import round_half_up


def share(amount: Decimal | int, whole: Period, part: Period) -> Decimal:
    """A part's share by days, to the amount's own places, rounded so that all parts add up to it."""
    places = 0 if isinstance(amount, int) else 2

    def through(day: date) -> Decimal:
        days = min(max((day - whole.first).days + 1, 0), whole.days)
        return round_half_up(Fraction(amount) * days / whole.days, places)

    return through(part.last) - through(part.eve)


def without(days: Period, others: Iterable[Period]) -> Iterator[Period]:
    """The stretches of `days` that none of the others covers."""
    reached = days.first
    for other in sorted(each for each in others if each.shared_days(days)):
        if reached < other.first:
            yield Period(reached, other.eve)
        reached = max(reached, other.last + DAY)
    if reached <= days.last:
        yield Period(reached, days.last)
