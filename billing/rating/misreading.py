"""The part of a period's difference that wrong readings make, which alone the tariffs limit.

An estimate that gives way to a real reading is no wrong reading, and neither is a reading that merely came late.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal

from billing.rating.blocked import Blocked
from billing.rating.engine import rate_usage
from billing.rating.facts import Point
from billing.rating.metering import Measurement, Run, measure
from billing.rating.usage import Usage
from common.days import Period
from common.money import ZERO, to_whole


@dataclass(frozen=True, slots=True)
class End:
    """A dial as it was billed. It is firm if it was really read, and still bounds the period.

    An estimated one counts on from a real reading, so its value moves with that reading's correction.
    """

    value: int
    is_firm: bool


def misread_net(
    point: Point, period: Period, billed: Usage, ends: Mapping[str, tuple[End, End]], factor: Decimal
) -> Decimal:
    """At today's prices. `ends` gives each meter's opening and closing. What cannot be told apart counts as nothing."""
    point = replace(point, end=None)
    try:
        now = measure(point, period)
        if len(now.usage.curves) != len(billed.curves):
            return ZERO
        if all(end.is_firm for pair in ends.values() for end in pair):
            before, after = billed, now.usage.at_days_of(billed)
        else:
            before = replace(Usage.even(period, billed.m3), unmetered_kwh=billed.unmetered_kwh)
            after = replace(Usage.even(period, _firm_m3(now, billed, ends)), unmetered_kwh=now.usage.unmetered_kwh)
        old, new = (rate_usage(point, period, usage, factor, basis="actual").net for usage in (before, after))
    except Blocked:
        return ZERO
    return new - old


def _firm_m3(now: Measurement, billed: Usage, ends: Mapping[str, tuple[End, End]]) -> int:
    """Today's volume, with the ends that are not firm put back where they were billed."""
    if not now.usage.closes_on_reading or {run.meter.serial for run in now.runs} != ends.keys():
        return billed.m3
    m3 = now.usage.m3 - sum(_gained_at_loose_ends(run, *ends[run.meter.serial]) for run in now.runs)
    slack = sum(bool(run.meter.volume_factor) for run in now.runs)  # each such volume is rounded
    return billed.m3 if abs(m3 - billed.m3) <= slack else m3


def _gained_at_loose_ends(run: Run, opening: End, closing: End) -> int:
    size = 10**run.meter.digits

    def shift(end: End, value: int) -> int:
        """The shorter way round the dial."""
        return 0 if end.is_firm else (value - end.value + size // 2) % size - size // 2

    gained = shift(closing, run.marks[-1].reading.value) - shift(opening, run.marks[0].reading.value)
    return to_whole(gained * (run.meter.volume_factor or 1))
