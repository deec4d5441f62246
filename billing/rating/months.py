"""Monthly fees: every started month is paid in full, exactly once."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

from common.days import Period
from common.money import round_half_up, trimmed

SHARE_PLACES = 6


def charged_days(period: Period, *, start: date) -> list[date]:
    """The days on which a fee falls: each month's first, and the day on which the contract or meter starts."""
    return [day for month in period.months() if (day := max(month, start)) in period and day.replace(day=1) == month]


def share_fees(days: Sequence[date], parts: Sequence[Period], *, split: str) -> list[Decimal]:
    """How many fees each of a period's parts takes. The shares add up to the number of fees."""
    if split == "calendar_month":
        return [Decimal(sum(day in part for day in days)) for part in parts]
    whole = sum(part.days for part in parts)
    shares = [round_half_up(Fraction(len(days) * part.days, whole), SHARE_PLACES) for part in parts[:-1]]
    return [trimmed(share) for share in (*shares, len(days) - sum(shares, Decimal(0)))]
