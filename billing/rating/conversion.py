"""The conversion factor Wk, in kWh/m³, rounded once."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from billing.rating.blocked import Blocked, Cause
from billing.rating.facts import Calorific, Meter, Point
from billing.rating.metering import Run
from billing.rating.months import charged_days
from common.days import DAY, Period, add_months, month_of
from common.money import round_half_up, trimmed
from common.polish import formatting
from common.polish.phrases import Phrase, phrase
from tariffs.pricelist import Rules

PLACES = 3

Covered = tuple[Decimal, int]  # a factor, and the m³ that it stands for


def conversion_factor(point: Point, period: Period, runs: Sequence[Run], rules: Rules) -> tuple[Decimal, Phrase]:
    if point.terms_on(period.last).calorific_instrument:
        return _from_instrument(point, runs)
    closing = [run.marks[-1].reading for run in runs if run.days.last == period.last]
    if rules.calorific_month == "standard" and any(reading.conversion_factor for reading in closing):
        return _from_readings(point, runs)
    return _from_published_values(point, period, rules)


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


def _systems(point: Point, runs: Sequence[Run]) -> Iterator[tuple[tuple[Meter, ...], list[Run]]]:
    for meters in point.systems:
        if own := [run for meter in meters for run in runs if run.meter is meter]:
            yield meters, own


def _covered(system: Sequence[Run]) -> list[Covered]:
    """A reading's factor stands for all gas since the factor before it, also across an exchange of meters."""
    found, counted = [], 0
    for run in system:
        for mark in run.marks[1:]:
            if mark.reading.conversion_factor:
                m3 = sum(each.m3(mark.day) for each in system)
                found.append((mark.reading.conversion_factor, m3 - counted))
                counted = m3
    return found


def _by_volume(covered: Sequence[Covered]) -> Decimal:
    volume = sum(m3 for _, m3 in covered)
    mean = sum(Fraction(factor) * m3 for factor, m3 in covered) / Fraction(volume) if volume else covered[-1][0]
    return round_half_up(mean, PLACES)


def _from_readings(point: Point, runs: Sequence[Run]) -> tuple[Decimal, Phrase]:
    covered = [each for _meters, system in _systems(point, runs) for each in _covered(system)]
    factor = _by_volume(covered)
    if len({given for given, _m3 in covered}) == 1:
        return factor, phrase("Conversion factor given with the reading: %(factor)s kWh/m³.", factor=factor)
    return factor, phrase(
        "Conversion factor from those given with the readings, as a mean weighted by volume: %(factor)s kWh/m³.",
        factor=factor,
    )


def _from_instrument(point: Point, runs: Sequence[Run]) -> tuple[Decimal, Phrase]:
    covered: list[Covered] = []
    borrowed = None
    for meters, system in _systems(point, runs):
        own, last = _covered(system), system[-1]
        if not last.marks[-1].reading.conversion_factor:
            borrowed, given = _for_estimate(meters, last)
            own.append((given, sum(run.m3(last.days.last) for run in system) - sum(m3 for _, m3 in own)))
        covered += own
    factor = _by_volume(covered)
    step = phrase(
        "Conversion factor from the agreed instrument, as a mean weighted by volume: %(factor)s kWh/m³.", factor=factor
    )
    return factor, phrase("%(first)s %(second)s", first=borrowed, second=step) if borrowed else step


def _for_estimate(meters: Sequence[Meter], run: Run) -> tuple[Phrase, Decimal]:
    """Estimated gas takes the instrument's last factor, until its next one says what that gas really had."""
    given = sorted((each.day, each.conversion_factor) for m in meters for each in m.readings if each.conversion_factor)
    if not (given and run.marks[-1].estimate):
        reason = phrase(
            "The contract agrees a calorific instrument, but the reading of meter %(meter)s for %(day)s "
            "has no conversion factor.",
            meter=run.meter.serial,
            day=run.days.last,
        )
        raise Blocked(Cause.WRONG_READING, reason, key=run.meter.key, day=run.days.last)
    day, factor = next((each for each in given if each[0] > run.days.last), given[-1])
    if day > run.days.last:
        return phrase("The estimated gas takes the instrument's next factor, of %(day)s.", day=day), factor
    words = phrase(
        "The estimated gas takes the instrument's last factor, of %(day)s; its next will settle it.", day=day
    )
    return words, factor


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
