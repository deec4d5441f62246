"""The network operator's charges under a comprehensive contract."""

from collections.abc import Iterator
from decimal import Decimal

from billing.rating.blocked import Blocked, Cause
from billing.rating.pricing import HOURLY, Pricing
from billing.rating.rates import Price, Slice, stretches
from billing.rating.results import Line
from common.days import Period, month_of
from common.money import to_grosz, trimmed
from common.polish.phrases import Phrase, phrase
from tariffs.pricelist import Version


def distribution_lines(pricing: Pricing) -> Iterator[Line]:
    versions = [each.distribution.version for each in pricing.slices if each.distribution]
    if versions:
        yield from _variable_lines(pricing)
        yield from _monthly_lines(pricing, versions[-1])
        yield from _capacity_lines(pricing)
        if not _waiver(pricing):
            yield from _overrun_lines(pricing, versions[-1])


def waiver_steps(pricing: Pricing) -> Iterator[Phrase]:
    if (reason := _waiver(pricing)) and any(_overruns(pricing)):
        yield phrase("The charge for exceeding the contracted capacity is waived: %(reason)s", reason=reason)


def _waiver(pricing: Pricing) -> str | None:
    return pricing.point.overrun_waivers.get(month_of(pricing.period.last))


def _variable_lines(pricing: Pricing) -> Iterator[Line]:
    for part, rate in stretches(pricing.slices, lambda each: each.distribution.variable if each.distribution else None):
        if rate is not None:
            yield pricing.energy_line(
                kind="distribution_variable",
                name=phrase("Distribution, variable"),
                part=part,
                kwh=pricing.kwh_in(part),
                price=Price(rate),
                clause=pricing.version.clause("distribution"),
                steps=list(pricing.split_steps(part)),
            )


def _monthly_lines(pricing: Pricing, version: Version) -> Iterator[Line]:
    def monthly_rate(each: Slice) -> Price | None:
        return Price(each.distribution.fixed) if each.distribution and each.terms.is_small else None

    return pricing.monthly_lines(
        kind="distribution_fixed",
        name=phrase("Distribution, fixed"),
        start=pricing.point.start,
        parts=stretches(pricing.slices, monthly_rate),
        version=version,
        topic="distribution",
    )


def _capacity_parts(pricing: Pricing) -> list[tuple[Period, int, Decimal]]:
    def capacity_rate(each: Slice) -> tuple[int, Decimal] | None:
        return (each.terms.capacity, each.distribution.fixed) if each.distribution and not each.terms.is_small else None

    return [(part, *rate) for part, rate in stretches(pricing.slices, capacity_rate) if rate]


def _capacity_lines(pricing: Pricing) -> Iterator[Line]:
    name, clause = phrase("Distribution, fixed"), pricing.version.clause("distribution")
    for part, capacity, rate in _capacity_parts(pricing):
        yield pricing.capacity_line("distribution_fixed", name, part, capacity, rate, clause)


def _overruns(pricing: Pricing) -> Iterator[tuple[Period, int, Decimal, int]]:
    """The highest hour counts for all the days that share its contracted capacity."""
    capacities = stretches(pricing.slices, lambda each: each.terms.capacity)
    for part, capacity, rate in _capacity_parts(pricing):
        days = next(days for days, _ in capacities if part.first in days)
        peaks = [peak for peak in pricing.usage.peaks if peak.period.shared_days(days)]
        highest = max((peak.in_kwh(pricing.conversion_factor) for peak in peaks), default=0)
        if highest > capacity:
            yield part, capacity, rate, highest


def _overrun_lines(pricing: Pricing, version: Version) -> Iterator[Line]:
    name = phrase("Capacity overrun")
    for part, capacity, rate, highest in _overruns(pricing):
        multiplier = version.rules.overrun_multiplier
        if multiplier is None:
            tariff = pricing.point.terms_on(part.last).distribution_tariff
            reason = phrase(
                "The capacity was exceeded, but “%(tariff)s” has no overrun multiplier.", tariff=version.name
            )
            raise Blocked(Cause.TARIFF, reason, key=tariff.key if tariff else 0)
        quantity = (highest - capacity) * part.hours()
        working = phrase(
            "%(name)s: (%(highest)s − %(capacity)s) kWh/h × %(hours)s h × %(times)s × %(rate)s gr = %(net)s zł.",
            name=name,
            highest=highest,
            capacity=capacity,
            hours=part.hours(),
            times=multiplier,
            rate=trimmed(rate, 3),
            net=to_grosz(quantity * multiplier * rate / 100),
        ).citing(pricing.version.clause("distribution"))
        yield pricing.line("capacity_overrun", name, part, quantity, HOURLY, multiplier * rate / 100, working)
