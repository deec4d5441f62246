"""How much of a point's differences is corrected, and how much the tariff waives."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum

from billing.rating.facts import Point
from billing.rating.rates import version_on
from common.days import Period, end_of_limitation
from common.money import ZERO, total


class Choice(StrEnum):
    LIMIT = "limit"  # refund the overcharges, charge the last period, waive the other undercharges
    ALL = "all"  # set undercharges off against overcharges: correct every period
    LIMIT_IN_TIME = "limit_in_time"  # as LIMIT, without the time-barred overcharges
    ALL_IN_TIME = "all_in_time"  # as ALL, without the time-barred overcharges


_IN_TIME = {Choice.LIMIT: Choice.LIMIT_IN_TIME, Choice.ALL: Choice.ALL_IN_TIME}


@dataclass(frozen=True, kw_only=True)
class Gap:
    """One billed period. `metering` is what wrong readings alone add to its net.

    `waived` is what is left out so far: an undercharge or, below zero, a time-barred overcharge.
    """

    metering: Decimal
    waived: Decimal = ZERO
    is_last: bool = False
    barred_after: date | None = None  # set once the last day to claim a refund has passed
    is_limited: bool = True  # whether the undercharge limit covers the point as it was in this period

    @property
    def undone(self) -> Decimal:
        """Readings that move back first take back what was left out, since that money never changed hands."""
        if self.waived < 0:
            return max(self.waived, min(-self.metering, ZERO))
        return min(self.waived, max(-self.metering, ZERO))

    @property
    def owed(self) -> Decimal:
        return self.metering + self.undone

    @property
    def is_barred(self) -> bool:
        return self.owed < 0 and self.barred_after is not None


def is_limited(point: Point, last_billed: Period) -> bool:
    """Whether the limit covers the point, by the tariff and capacity of a billed period's last day."""
    terms = point.terms_on(last_billed.last)
    return version_on(terms.tariff, last_billed.last).rules.undercharge_limit == "all" or terms.is_small


def limitation_years(point: Point, billed: Period) -> int | None:
    years = version_on(point.terms_on(billed.last).tariff, billed.last).rules.overcharge_limit_years
    return years and max(years, point.refund_years)


def barred_after(due: date, *, years: int, today: date) -> date | None:
    """The term's last day, if that has passed."""
    last_day = end_of_limitation(due, years)
    return last_day if today > last_day else None


def choices(gaps: Sequence[Gap], *, limited: bool = True) -> tuple[Choice, ...]:
    """Of several, a supervisor picks one. Limitation can be interrupted or renounced, so it never applies unasked."""
    found = _for_undercharges(gaps, limited)
    in_time = [gap for gap in gaps if not gap.is_barred]
    if len(in_time) == len(gaps):
        return found
    return (*(_IN_TIME[choice] for choice in _for_undercharges(in_time, limited)), *found)


def _for_undercharges(gaps: Sequence[Gap], limited: bool) -> tuple[Choice, ...]:
    applies = limited and any(gap.is_limited for gap in gaps if gap.owed > 0)
    if not applies or total(gap.owed for gap in gaps) <= 0:
        return (Choice.ALL,)
    return (Choice.LIMIT, Choice.ALL) if any(gap.owed < 0 for gap in gaps) else (Choice.LIMIT,)


def waived_after(gap: Gap, choice: Choice) -> Decimal:
    if gap.owed > 0:
        is_left_out = choice in (Choice.LIMIT, Choice.LIMIT_IN_TIME) and gap.is_limited and not gap.is_last
    else:
        is_left_out = choice in _IN_TIME.values() and gap.is_barred
    return gap.waived - gap.undone + (gap.owed if is_left_out else ZERO)
