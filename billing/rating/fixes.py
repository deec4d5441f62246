"""How much of a point's differences is corrected, and how much the tariff waives."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from billing.rating.facts import Point
from billing.rating.rates import version_on
from common.days import Period
from common.money import ZERO, total


class Choice(StrEnum):
    LIMIT = "limit"  # refund the overcharges, charge the last period, waive the other undercharges
    ALL = "all"  # set undercharges off against overcharges: correct every period


@dataclass(frozen=True, kw_only=True)
class Gap:
    """One billed period. `metering` is what changed readings alone add to its net; `waived` what is given up so far."""

    metering: Decimal
    waived: Decimal = ZERO
    is_last: bool = False

    @property
    def undone(self) -> Decimal:
        """Lower readings first take back what was waived: that was never paid, so it is not refunded."""
        return min(self.waived, max(-self.metering, ZERO))

    @property
    def owed(self) -> Decimal:
        return self.metering + self.undone


def is_limited(point: Point, last_billed: Period) -> bool:
    terms = point.terms_on(last_billed.last)
    return version_on(terms.tariff, last_billed.last).rules.undercharge_limit == "all" or terms.is_small


def automatic_choice(gaps: Sequence[Gap], *, limited: bool) -> Choice | None:
    """None when a supervisor has to decide."""
    if not limited or total(gap.owed for gap in gaps) <= 0:
        return Choice.ALL
    return None if any(gap.owed < 0 for gap in gaps) else Choice.LIMIT


def waived_after(gap: Gap, choice: Choice) -> Decimal:
    newly = gap.owed if choice == Choice.LIMIT and gap.owed > 0 and not gap.is_last else ZERO
    return gap.waived - gap.undone + newly
