"""Rating one point for one period."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from billing.rating import indexing
from billing.rating.blocked import Blocked, Cause
from billing.rating.conversion import conversion_factor
from billing.rating.distribution import distribution_lines, waiver_steps
from billing.rating.facts import Point
from billing.rating.metering import measure
from billing.rating.pricing import Pricing
from billing.rating.rates import Slice, slices_of
from billing.rating.results import Bill
from billing.rating.sale import gas_lines, subscription_lines
from billing.rating.surcharges import surcharge_lines
from billing.rating.usage import MeterUse, Usage
from common.days import Period
from common.money import to_whole
from common.polish.phrases import Phrase, phrase


def rate(point: Point, period: Period) -> Bill:
    """The bill that the readings call for. Raises Blocked rather than guess."""
    slices = _slices(point, period)
    version = slices[-1].version
    measurement = measure(point, period)
    indexing.check_daily_readings(point, slices, measurement.runs)
    factor, factor_step = conversion_factor(point, period, measurement.runs, version.rules)
    return _bill(
        point,
        slices,
        measurement.usage,
        factor,
        basis="estimated" if measurement.is_estimated else "actual",
        meters=measurement.meters,
        steps=[*measurement.steps(version), factor_step.citing(version.clause("conversion"))],
    )


def rate_usage(
    point: Point, period: Period, usage: Usage, factor: Decimal, *, basis: str, steps: Iterable[Phrase] = ()
) -> Bill:
    """The same charges for a given use: a forecast, or the readings as they once stood."""
    return _bill(point, _slices(point, period), usage, factor, basis=basis, meters=(), steps=steps)


def _slices(point: Point, period: Period) -> list[Slice]:
    if period.clipped(point.start, point.end) != period:
        raise Blocked(Cause.TERMS, phrase("The period %(period)s reaches outside the contract.", period=period))
    return slices_of(point, period)


def _bill(
    point: Point,
    slices: Sequence[Slice],
    usage: Usage,
    factor: Decimal,
    *,
    basis: str,
    meters: tuple[MeterUse, ...],
    steps: Iterable[Phrase],
) -> Bill:
    usage = indexing.pinned(point, slices, usage) if basis == "forecast" else usage
    slices = list(indexing.priced(point, slices, usage))
    last = slices[-1]
    period = Period(slices[0].period.first, last.period.last)
    pricing = Pricing(
        point=point,
        period=period,
        slices=slices,
        usage=usage,
        conversion_factor=factor,
        vat_rate=point.vat_rate_on(period.last),
    )
    metered, unmetered = to_whole(usage.m3 * factor), usage.unmetered_in(period)
    values = {"m3": usage.m3, "factor": factor, "kwh": metered + unmetered}
    if unmetered:
        energy = phrase("Energy: %(m3)s m³ × %(factor)s + %(extra)s kWh = %(kwh)s kWh.", extra=unmetered, **values)
    else:
        energy = phrase("Energy: %(m3)s m³ × %(factor)s kWh/m³ = %(kwh)s kWh.", **values)
    return Bill(
        period=period,
        usage=usage,
        meters=meters,
        basis=basis,
        conversion_factor=factor,
        kwh=metered + unmetered,
        tariff=last.version.name,
        group=last.group.code,
        distribution_group=last.distribution.group.code if last.distribution else "",
        capacity=last.terms.capacity,
        vat_rate=pricing.vat_rate,
        steps=(*steps, energy.citing(last.version.clause("energy")), *waiver_steps(pricing)),
        lines=(
            *gas_lines(pricing),
            *subscription_lines(pricing),
            *distribution_lines(pricing),
            *surcharge_lines(pricing),
        ),
    )
