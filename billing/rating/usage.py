"""What the meters say about a period, before any price or calorific value."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any

from billing.rating.dials import share_of
from billing.rating.facts import Reading
from common.days import DAY, Period
from common.money import to_whole

# One measuring system's m³ so far at each reading that may split the period: (day, m³, is from a recorder).
Curve = tuple[tuple[date, int, bool], ...]


@dataclass(frozen=True, slots=True)
class Peak:
    """The highest hour of some days, as the recorder gave it: in kWh or in m³."""

    period: Period
    kwh: int | None
    m3: Decimal | None

    def in_kwh(self, conversion_factor: Decimal) -> int:
        return self.kwh if self.kwh is not None else to_whole((self.m3 or 0) * conversion_factor)


@dataclass(frozen=True, kw_only=True, slots=True)
class MeterUse:
    serial: str
    first_day: date
    opening: Reading
    closing: Reading
    m3: int


@dataclass(frozen=True)
class Usage:
    """Stored with each billed period, so that a later fix can tell new readings from new prices."""

    curves: tuple[Curve, ...]
    unmetered_kwh: tuple[tuple[Period, int], ...] = ()
    peaks: tuple[Peak, ...] = ()
    closes_on_reading: bool = False  # and not on an estimate or a forecast
    # For a forecast: by index, the month whose mean it takes. Later months must not price it anew.
    index_months: tuple[tuple[str, date], ...] = ()

    @classmethod
    def even(cls, period: Period, m3: int) -> "Usage":
        return cls((((period.eve, 0, False), (period.last, m3, False)),))

    @property
    def m3(self) -> int:
        return sum(curve[-1][1] for curve in self.curves)

    def m3_through(self, day: date, *, recorder_only: bool) -> int:
        """`day` is the eve of a change of rate, or one of the period's ends."""
        return to_whole(
            sum(_interpolate(curve, self._dial_day(curve, day, recorder_only), recorder_only) for curve in self.curves)
        )

    def was_read_on(self, day: date, *, recorder_only: bool) -> bool:
        return self.read_for(day, recorder_only=recorder_only) == day

    def read_for(self, eve: date, *, recorder_only: bool) -> date | None:
        """The day whose readings give every dial at a change of rate, if there is one."""
        days = {self._dial_day(curve, eve, recorder_only) for curve in self.curves}
        is_read = all(days <= {known for known, _ in _usable(curve, recorder_only)} for curve in self.curves)
        return days.pop() if is_read and len(days) == 1 else None

    def _dial_day(self, curve: Curve, eve: date, recorder_only: bool) -> date:
        """Where any reading counts and the eve has none, one taken on the day of the change stands for it."""
        if recorder_only or not curve[0][0] < eve < curve[-1][0]:
            return eve
        read = {day for day, _m3, _recorded in (curve if self.closes_on_reading else curve[:-1])}
        return eve + DAY if eve not in read and eve + DAY in read else eve

    def m3_on(self, day: date) -> Fraction | int:
        return sum(_interpolate(curve, day, False) - _interpolate(curve, day - DAY, False) for curve in self.curves)

    def unmetered_in(self, part: Period) -> int:
        return sum(share_of(kwh, stretch, part) for stretch, kwh in self.unmetered_kwh)

    def at_days_of(self, other: "Usage") -> "Usage":
        """This use, as far as the readings that `other` was made from would show it."""
        curves = tuple(
            tuple((day, to_whole(_interpolate(own, day, False)), recorded) for day, _m3, recorded in theirs)
            for own, theirs in zip(self.curves, other.curves, strict=True)
        )
        return Usage(curves, self.unmetered_kwh, self.peaks if other.peaks else (), other.closes_on_reading)

    def to_json(self) -> dict[str, Any]:
        return {
            "curves": [[[str(day), m3, recorded] for day, m3, recorded in curve] for curve in self.curves],
            "unmetered_kwh": [[str(days.first), str(days.last), kwh] for days, kwh in self.unmetered_kwh],
            "peaks": [
                [str(peak.period.first), str(peak.period.last), peak.kwh, None if peak.m3 is None else str(peak.m3)]
                for peak in self.peaks
            ],
            "closes_on_reading": self.closes_on_reading,
            **({"index_months": {code: str(month) for code, month in self.index_months}} if self.index_months else {}),
        }

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Usage":
        day = date.fromisoformat
        return cls(
            tuple(tuple((day(on), m3, recorded) for on, m3, recorded in curve) for curve in stored["curves"]),
            tuple((Period(day(first), day(last)), kwh) for first, last, kwh in stored["unmetered_kwh"]),
            tuple(
                Peak(Period(day(first), day(last)), kwh, None if m3 is None else Decimal(m3))
                for first, last, kwh, m3 in stored["peaks"]
            ),
            stored.get("closes_on_reading", False),
            tuple((code, day(month)) for code, month in stored.get("index_months", {}).items()),
        )


def _usable(curve: Curve, recorder_only: bool) -> list[tuple[date, int]]:
    ends = (curve[0][0], curve[-1][0])
    return [(day, m3) for day, m3, recorded in curve if recorded or not recorder_only or day in ends]


def _interpolate(curve: Curve, day: date, recorder_only: bool) -> Fraction | int:
    if day <= curve[0][0]:
        return 0
    if day >= curve[-1][0]:
        return curve[-1][1]
    (start, low), (end, high) = next(pair for pair in pairwise(_usable(curve, recorder_only)) if day <= pair[1][0])
    return low + Fraction((high - low) * (day - start).days, (end - start).days)
