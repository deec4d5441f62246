"""The conversion factor Wk, in kWh/m³, rounded once."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from billing.rating.blocked import Blocked, Cause
from billing.rating.facts import Calorific, Point
from billing.rating.metering import Run
from billing.rating.months import charged_days
from common import formatting
from common.days import DAY, Period, add_months, month_of
from common.money import round_half_up, trimmed
from common.phrases import Phrase, phrase
from tariffs.pricelist import Rules

PLACES = 3


def conversion_factor(point: Point, period: Period, runs: Sequence[Run], rules: Rules) -> tuple[Decimal, Phrase]:
    if point.terms_on(period.last).calorific_instrument:
        return _from_instrument(runs)
    return _from_closing_readings(runs, period) or _from_published_values(point, period, rules)


def months_needed(point: Point, period: Period, rules: Rules) -> dict[date, int]:
    """The months whose published values give Wk, each with its weight."""
    if rules.calorific_month == "standard" and point.terms_on(period.last).is_small:
        count = max(len(charged_days(period, start=point.start)), 1)
        running = month_of(period.last + DAY)
        return {add_months(running, -back): 1 for back in range(count, 0, -1)}
    shift = -1 if rules.calorific_month == "previous" else 0
    return {add_months(month, shift): period.shared_days(Period.month(month)) for month in period.months()}


def latest_published(point: Point, day: date) -> tuple[Decimal, Phrase]:
    """For days that have no value yet: the newest that is no later than their month."""
    month = max((month for month in point.calorific if month <= day), default=None)
    if month is None:
        raise _missing(point, month_of(day))
    return _mean(point, {month: 1})


def _from_closing_readings(runs: Sequence[Run], period: Period) -> tuple[Decimal, Phrase] | None:
    given = {
        round_half_up(factor, PLACES): run
        for run in runs
        if run.days.last == period.last and (factor := run.marks[-1].reading.conversion_factor)
    }
    if not given:
        return None
    factor, run = given.popitem()
    if given:
        reason = phrase("The readings of %(day)s give different conversion factors.", day=period.last)
        raise Blocked(Cause.WRONG_READING, reason, key=run.meter.key, day=period.last)
    return factor, phrase("Conversion factor given with the reading: %(factor)s kWh/m³.", factor=factor)


def _from_instrument(runs: Sequence[Run]) -> tuple[Decimal, Phrase]:
    """A reading's factor stands for all gas since the last reading that had one."""
    weighted: list[tuple[Decimal, int]] = []
    for run in runs:
        counted = 0
        for mark in run.marks[1:]:
            if mark.reading.conversion_factor:
                m3 = run.m3(mark.day)
                weighted.append((mark.reading.conversion_factor, m3 - counted))
                counted = m3
        if not run.marks[-1].reading.conversion_factor:
            reason = phrase(
                "The contract agrees a calorific instrument, but the reading of meter %(meter)s for %(day)s "
                "has no conversion factor.",
                meter=run.meter.serial,
                day=run.days.last,
            )
            raise Blocked(Cause.WRONG_READING, reason, key=run.meter.key, day=run.days.last)
    volume = sum(m3 for _, m3 in weighted)
    mean = sum(Fraction(value) * m3 for value, m3 in weighted) / Fraction(volume) if volume else weighted[-1][0]
    factor = round_half_up(mean, PLACES)
    return factor, phrase(
        "Conversion factor from the agreed instrument, as a mean weighted by volume: %(factor)s kWh/m³.", factor=factor
    )


def _from_published_values(point: Point, period: Period, rules: Rules) -> tuple[Decimal, Phrase]:
    weights = months_needed(point, period, rules)
    for month in weights:
        if month not in point.calorific:
            raise _missing(point, month)
    return _mean(point, weights)


def _missing(point: Point, month: date) -> Blocked:
    reason = phrase(
        "Area %(area)s has no calorific value for %(month)s.", area=point.calorific_area, month=formatting.month(month)
    )
    return Blocked(Cause.CALORIFIC, reason, day=month)


def _mean(point: Point, weights: dict[date, int]) -> tuple[Decimal, Phrase]:
    return _weighted_mean(tuple((month, point.calorific[month], weight) for month, weight in weights.items()))


@lru_cache(maxsize=1024)  # an area's points share it
def _weighted_mean(months: tuple[tuple[date, Calorific, int], ...]) -> tuple[Decimal, Phrase]:
    values = {month: value for month, value, _weight in months}
    weights = {month: weight for month, _value, weight in months}
    weighted = sum(values[month].kwh_per_m3 * weight for month, weight in weights.items())
    factor = round_half_up(weighted / Fraction(sum(weights.values())), PLACES)
    if len(values) == 1:
        ((month, value),) = values.items()
        return factor, phrase(
            "Conversion factor from the calorific value of %(month)s: %(value)s = %(factor)s kWh/m³.",
            month=formatting.month(month),
            value=_in_kwh(value),
            factor=factor,
        )
    if len(set(weights.values())) == 1:
        return factor, phrase(
            "Conversion factor as the mean of the calorific values (%(values)s): %(factor)s kWh/m³.",
            values="; ".join(f"{formatting.month(month)}: {_in_kwh(value)}" for month, value in values.items()),
            factor=factor,
        )
    return factor, phrase(
        "Conversion factor as the mean of the calorific values, weighted by days (%(values)s): %(factor)s kWh/m³.",
        values="; ".join(
            f"{formatting.month(month)}: {_in_kwh(value)} × {weights[month]}" for month, value in values.items()
        ),
        factor=factor,
    )


def _in_kwh(calorific: Calorific) -> str:
    value = formatting.number(trimmed(calorific.value, PLACES))
    return f"{value} MJ/m³ ÷ 3,6" if calorific.unit == "MJ/m3" else f"{value} kWh/m³"
