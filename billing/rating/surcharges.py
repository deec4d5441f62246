"""The further charges that a sale or distribution tariff lists."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from billing.rating.pricing import Pricing
from billing.rating.rates import Price, Slice, stretches
from billing.rating.results import Line
from common.days import Period
from common.money import to_grosz, to_whole, trimmed
from common.polish.phrases import Phrase, phrase
from tariffs.pricelist import Group, Surcharge, Version

Side = Callable[[Slice], tuple[Version, Group] | None]


class Due(NamedTuple):
    """All that would split a charge's line if it changed."""

    rate: Decimal
    capacity: int = 0
    share: tuple[str, Decimal] | None = None  # the kind and the heating share, if only that part of mixed use pays


def _sale(each: Slice) -> tuple[Version, Group]:
    return each.version, each.group


def _distribution(each: Slice) -> tuple[Version, Group] | None:
    return (each.distribution.version, each.distribution.group) if each.distribution else None


def surcharge_lines(pricing: Pricing) -> Iterator[Line]:
    sides: tuple[Side, ...] = (_sale, _distribution)
    for side in sides:
        versions = [found[0] for each in pricing.slices if (found := side(each))]
        latest = {(charge.code.casefold(), charge.per): charge for version in versions for charge in version.charges}
        for charge in latest.values():
            yield from _lines(pricing, charge, stretches(pricing.slices, partial(_due, side, charge)), versions[-1])


def _due(side: Side, like: Surcharge, each: Slice) -> Due | None:
    if (found := side(each)) is None:
        return None
    version, group = found
    for charge in version.charges:
        is_same = (charge.code.casefold(), charge.per) == (like.code.casefold(), like.per)
        kinds = [kind for kind, _price in each.gas.prices if kind in (charge.price_kinds or [kind])]
        if is_same and kinds and (not charge.groups or group.code.casefold() in charge.groups):
            heating = each.gas.heating_share
            share = (kinds[0], heating) if charge.per == "kwh" and heating is not None and len(kinds) == 1 else None
            return Due(charge.rate, each.terms.capacity if charge.per == "capacity_hour" else 0, share)
    return None


def _lines(
    pricing: Pricing, charge: Surcharge, parts: list[tuple[Period, Due | None]], version: Version
) -> Iterator[Line]:
    name = phrase("%(name)s", name=charge.name)
    if charge.per == "month":
        prices = [(part, Price(due.rate) if due else None) for part, due in parts]
        citing = replace(version, clauses={"charge": charge.clause})
        yield from pricing.monthly_lines(
            kind="charge", name=name, start=pricing.point.start, parts=prices, version=citing, topic="charge"
        )
        return
    for part, due in parts:
        if due and charge.per == "kwh":
            kwh, steps = _kwh(pricing, part, due), list(pricing.split_steps(part))
            yield pricing.energy_line(
                kind="charge", name=name, part=part, kwh=kwh, price=Price(due.rate), clause=charge.clause, steps=steps
            )
        elif due and charge.per == "day":
            yield _daily_line(pricing, name, part, due.rate, charge.clause)
        elif due:
            yield pricing.capacity_line("charge", name, part, due.capacity, due.rate, charge.clause)


def _kwh(pricing: Pricing, part: Period, due: Due) -> int:
    kwh = pricing.kwh_in(part)
    if due.share is None:
        return kwh
    kind, percent = due.share
    heating = to_whole(kwh * percent / 100)
    return heating if kind == "heating" else kwh - heating


def _daily_line(pricing: Pricing, name: Phrase, part: Period, rate: Decimal, clause: str) -> Line:
    values = {"name": name, "days": part.days, "rate": trimmed(rate, 2), "net": to_grosz(part.days * rate)}
    working = phrase("%(name)s, for each day: %(days)s × %(rate)s zł = %(net)s zł.", **values)
    return pricing.line("charge", name, part, part.days, "day", rate, working.citing(clause))
