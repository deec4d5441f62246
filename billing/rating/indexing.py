"""Prices from an index: a month's mean, plus a margin, plus what the kind of price adds."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from billing.rating.blocked import Blocked, Cause
from billing.rating.facts import Point
from billing.rating.metering import Run, held_reading
from billing.rating.rates import GasRate, Price, Slice
from billing.rating.usage import Usage
from common.days import DAY, Period, month_of
from common.money import Exact, round_half_up, trimmed
from common.polish import formatting
from common.polish.phrases import Phrase, phrase
from tariffs.indices import Formula, Series, days_of

Mean = tuple[Decimal, Phrase]


def _formulas(each: Slice) -> list[Formula]:
    return [rate.index for rate in (each.gas, each.second_gas) if rate and rate.index]


def _series(point: Point, formula: Formula) -> Series:
    return point.indices.get(formula.code.casefold()) or Series()


def check_daily_readings(point: Point, slices: Sequence[Slice], runs: Sequence[Run]) -> None:
    """A mean by the point's own use needs every dial on every one of the period's days in the month."""
    months = {
        month
        for each in slices
        for formula in _formulas(each)
        for month in each.period.months()
        if formula.mean == "use" and month not in _series(point, formula).monthly
    }
    for run in runs if months else ():
        meter, known = run.meter, {mark.day for mark in run.marks}
        for day in days_of(run.days):
            if day not in known and {month_of(day), month_of(day + DAY)} & months:
                if day in meter.held_days:
                    raise held_reading(meter, day)
                text = phrase(
                    "The price needs daily readings, and meter %(meter)s has none for %(day)s.",
                    meter=meter.serial,
                    day=day,
                )
                raise Blocked(Cause.OPENING_READING, text, key=meter.key, day=day)


def pinned(point: Point, slices: Sequence[Slice], usage: Usage) -> Usage:
    """A forecast's use, with the latest whole month of each index that it has none for yet."""
    months, last = dict(usage.index_months), slices[-1].period.last
    for formula in (formula for each in slices for formula in _formulas(each)):
        if formula.code not in months:
            month = _series(point, formula).latest_whole_month(last, with_volumes=formula.mean == "volume")
            if month is None:
                reason = phrase(
                    "Index %(index)s has no whole month to take a forecast's price from.", index=formula.code
                )
                raise Blocked(Cause.INDEX, reason, day=last)
            months[formula.code] = month
    return replace(usage, index_months=tuple(months.items())) if months else usage


def priced(point: Point, slices: Sequence[Slice], usage: Usage) -> Iterator[Slice]:
    """Those with an index are cut at each month's start, and given that month's prices."""
    whole = Period(slices[0].period.first, slices[-1].period.last)
    for each in slices:
        if not _formulas(each):
            yield each
            continue
        for month in each.period.months():
            days, clause = _within(whole, month), each.version.clause("index") or each.version.clause("gas")
            gas = _rate(point, each.gas, days, usage, clause)
            second = each.second_gas and _rate(point, each.second_gas, days, usage, "")
            yield replace(each, period=_within(each.period, month), gas=gas, second_gas=second)


def _within(period: Period, month: date) -> Period:
    return Period(max(period.first, month), min(period.last, Period.month(month).last))


def _rate(point: Point, rate: GasRate, days: Period, usage: Usage, clause: str) -> GasRate:
    if (formula := rate.index) is None:
        return rate
    series, month = _series(point, formula), dict(usage.index_months).get(formula.code)
    if month:
        mean, how = _mean(formula, series, Period.month(month), None)
        how = phrase("A forecast takes the latest whole month. %(mean)s", mean=how)
    else:
        month, (mean, how) = month_of(days.first), _mean(formula, series, days, usage)
    prices = []
    for kind, added in rate.prices:
        price = trimmed((mean + formula.margin) / 10 + added.amount, 3)
        parts = phrase("index %(mean)s + margin %(margin)s", mean=mean, margin=trimmed(formula.margin, 2))
        if added.amount:
            parts = phrase("%(parts)s + excise %(added)s", parts=parts, added=trimmed(added.amount * 10, 2))
        values = {"mean": how, "parts": parts, "sum": trimmed(price * 10, 2), "price": price}
        source = phrase("%(mean)s Price: %(parts)s = %(sum)s zł/MWh, that is %(price)s gr/kWh.", **values)
        prices.append((kind, Price(price, source.citing(clause), month)))
    return replace(rate, prices=tuple(prices), index=None)


def _mean(formula: Formula, series: Series, days: Period, usage: Usage | None) -> Mean:
    """`days` are the period's in one month. With no use to weigh by, the plain mean serves."""
    month = Period.month(days.first)
    about = {"index": formula.code, "month": formatting.month(days.first)}
    if (value := series.monthly.get(month.first)) is not None:
        mean = round_half_up(value, 2)
        return mean, phrase("Index %(index)s for %(month)s: %(mean)s zł/MWh.", mean=mean, **about)
    days = days if formula.mean == "use" else month
    if missing := series.missing(days):
        reason = phrase("Index %(index)s has no value for %(day)s.", index=formula.code, day=missing[0])
        raise Blocked(Cause.INDEX, reason, day=missing[0])
    if formula.mean == "volume":
        missing = series.missing(days, with_volumes=True)
        if missing or not any(series.volumes[day] for day in days_of(days)):
            day = min(missing, default=days.first)
            reason = phrase("Index %(index)s has no traded volume for %(day)s.", index=formula.code, day=day)
            raise Blocked(Cause.INDEX, reason, day=day)
        mean, sums = _weighted(series, {day: series.volumes[day] for day in days_of(days)})
        return mean, phrase(
            "Index %(index)s for %(month)s, as the mean of its daily values weighted by traded volume: "
            "%(sum)s ÷ %(weight)s MWh = %(mean)s zł/MWh.",
            **about,
            **sums,
        )
    use = {day: usage.m3_on(day) for day in days_of(days)} if usage and formula.mean == "use" else {}
    if any(use.values()):
        mean, sums = _weighted(series, use)
        return mean, phrase(
            "Index %(index)s for %(days)s, as the mean of its daily values weighted by your daily use: "
            "%(sum)s ÷ %(weight)s m³ = %(mean)s zł/MWh.",
            index=formula.code,
            days=days,
            **sums,
        )
    mean, sums = _weighted(series, dict.fromkeys(days_of(days), 1))
    return mean, phrase(
        "Index %(index)s for %(month)s, as the plain mean of its daily values: %(sum)s ÷ %(weight)s = %(mean)s zł/MWh.",
        **about,
        **sums,
    )


def _weighted(series: Series, weights: Mapping[date, Exact]) -> tuple[Decimal, dict[str, Decimal]]:
    """The mean, and the figures that show how it was made."""
    whole = sum((Fraction(series.daily[day]) * Fraction(weight) for day, weight in weights.items()), Fraction(0))
    weight = sum((Fraction(each) for each in weights.values()), Fraction(0))
    mean = round_half_up(whole / weight, 2)
    return mean, {"sum": round_half_up(whole, 2), "weight": trimmed(round_half_up(weight, 3)), "mean": mean}
