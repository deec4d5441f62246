"""The seller's own charges: gas and subscription."""

from collections.abc import Iterator

from billing.rating.pricing import Pricing
from billing.rating.rates import GasRate, stretches
from billing.rating.results import Line
from common.days import Period
from common.money import to_whole, trimmed
from common.polish.phrases import Phrase, phrase
from tariffs.pricelist import PRICE_NAMES


def gas_lines(pricing: Pricing) -> Iterator[Line]:
    rates = stretches(pricing.slices, lambda each: (each.gas, each.second_gas, each.terms.second_share))
    for part, (main, second, share) in rates:
        kwh = pricing.kwh_in(part)
        steps = list(pricing.split_steps(part))
        if second and share is not None:
            declared = to_whole(kwh * share / 100)
            steps.append(
                phrase(
                    "The declared %(share)s%% of %(kwh)s kWh, that is %(declared)s kWh, is sold under “%(tariff)s”.",
                    share=trimmed(share),
                    kwh=kwh,
                    declared=declared,
                    tariff=second.tariff,
                )
            )
            yield from _lines_at(pricing, part, declared, second, steps, is_second=True)
            kwh, steps = kwh - declared, []
        yield from _lines_at(pricing, part, kwh, main, steps, is_second=False)


def _lines_at(
    pricing: Pricing, part: Period, kwh: int, rate: GasRate, steps: list[Phrase], *, is_second: bool
) -> Iterator[Line]:
    quantities = [kwh]
    if rate.heating_share is not None:
        heating = to_whole(kwh * rate.heating_share / 100)
        quantities = [heating, kwh - heating]
        steps.append(
            phrase(
                "Mixed use: %(share)s%% of %(kwh)s kWh, that is %(heating)s kWh, is for heating.",
                share=trimmed(rate.heating_share),
                kwh=kwh,
                heating=heating,
            )
        )
    for (kind, price), quantity in zip(rate.prices, quantities, strict=True):
        name = phrase("Natural gas %(gas)s (%(kind)s)", gas=pricing.point.gas, kind=PRICE_NAMES[kind])
        if is_second:
            name = phrase("%(name)s, declared share", name=name)
        clause = "" if is_second else pricing.version.clause("gas")
        yield pricing.energy_line(
            kind="gas", name=name, part=part, kwh=quantity, price=price, clause=clause, steps=steps, price_kind=kind
        )
        steps = []


def subscription_lines(pricing: Pricing) -> Iterator[Line]:
    point = pricing.point
    rates = stretches(pricing.slices, lambda each: each.subscription)
    lives = [
        (system, life)
        for system in point.systems
        if (life := pricing.period.clipped(system[0].installed_on, system[-1].removed_on))
    ]
    for system, life in lives:
        serial = next(meter.serial for meter in reversed(system) if meter.installed_on <= life.last)
        name = phrase("Subscription") if len(lives) == 1 else phrase("Subscription, meter %(meter)s", meter=serial)
        yield from pricing.monthly_lines(
            kind="subscription",
            name=name,
            start=max(point.start, system[0].installed_on),
            parts=[(days, price) for part, price in rates if (days := part.clipped(life.first, life.last))],
            version=pricing.version,
            topic="subscription",
        )
