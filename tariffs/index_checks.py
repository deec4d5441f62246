"""What is missing or doubtful among an index's stored values."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from common.days import DAY, Period, month_end
from tariffs.indices import is_jump
from tariffs.models import IndexValue


def values_of(code: str) -> list[IndexValue]:
    return list(IndexValue.objects.filter(index__iexact=code).order_by("date"))


def jumps(values: Iterable[IndexValue]) -> Iterator[tuple[IndexValue, IndexValue]]:
    """Of values in date order: those that nobody has confirmed, each after the one before it."""
    return ((old, new) for old, new in pairwise(values) if is_jump(old.value, new.value) and not new.is_checked)


def gaps(values: Iterable[IndexValue]) -> Iterator[Period]:
    for old, new in pairwise(values):
        first = (month_end(old.date) if old.is_monthly else old.date) + DAY
        if first < new.date:
            yield Period(first, new.date - DAY)
