"""Facts for the rating core, with no database. Wk is 11.000 unless a test says otherwise."""

import tomllib
from collections import defaultdict
from dataclasses import replace
from datetime import date
from decimal import Decimal

from billing.rating import engine
from billing.rating.facts import Calorific, Estimate, Meter, Point, Reading, Terms
from common.days import Period
from common.polish.phrases import phrase
from tariffs.files import BUILT_IN
from tariffs.pricelist import Group, PriceList, Rules, Version

day = date.fromisoformat
VAT = (
    (day("2011-01-01"), Decimal(23)),
    (day("2022-01-01"), Decimal(8)),
    (day("2022-02-01"), Decimal(0)),
    (day("2023-01-01"), Decimal(23)),
)


def days(first, last):
    return Period(day(first), day(last))


def _built_in(code):
    file = tomllib.loads(BUILT_IN[code].read_text(encoding="utf-8"), parse_float=Decimal)
    rules = Rules(**{name: value for name, value in file["rules"].items() if hasattr(Rules, name)})
    groups = tuple(Group(**group) for group in file["groups"])
    dates = {name: file.get(name) for name in ("valid_from", "valid_to")}
    return PriceList(
        code=code, versions=(Version(name=file["name"], rules=rules, groups=groups, clauses=file["clauses"], **dates),)
    )


ENERGOMEDIA, FEDERAL_MOGUL, EFENGAZ = map(_built_in, ("energomedia", "federal-mogul", "efengaz"))


def changed(tariff, on, *, price=None, subscription=None, **rules):
    """The tariff with a further version, in which every group has the given rates."""
    last = tariff.versions[-1]
    groups = tuple(
        replace(
            group,
            prices=dict.fromkeys(group.prices, Decimal(price)) if price else group.prices,
            subscription=Decimal(subscription) if subscription else group.subscription,
        )
        for group in last.groups
    )
    version = replace(last, valid_from=day(on), groups=groups, rules=replace(last.rules, **rules))
    return replace(tariff, versions=(*tariff.versions, version))


def operator(*versions, multiplier=6):
    """Each version is its first day, then the variable, monthly and capacity rates."""
    return PriceList(
        code="operator",
        versions=tuple(
            Version(
                name="Operator",
                valid_from=day(first),
                rules=Rules(overrun_multiplier=multiplier),
                groups=(
                    Group(
                        code="W",
                        variable=Decimal(variable),
                        fixed_monthly=Decimal(monthly),
                        fixed_capacity=Decimal(capacity),
                    ),
                ),
            )
            for first, variable, monthly, capacity in versions or [("2019-01-01", "3", "40", "0.7")]
        ),
    )


def reading(on, value, **details):
    return Reading(day(on), value, **details)


def estimate(cause, first, last, **quantity):
    return Estimate(cause=cause, first=day(first), last=day(last), working=phrase("Estimate"), **quantity)


def meter(readings, *, serial="M", installed="2024-01-01", initial=0, digits=8, removed=None, **details):
    if isinstance(readings, dict):
        readings = [reading(on, value) for on, value in readings.items()]
    return Meter(
        serial=serial,
        digits=digits,
        installed_on=day(installed),
        initial_reading=initial,
        removed_on=removed and day(removed),
        readings=tuple(readings),
        **details,
    )


def terms(tariff=ENERGOMEDIA, *, since=None, capacity=100, price_kind="exempt", **details):
    return Terms(
        valid_from=day(since) if since else date.min, tariff=tariff, capacity=capacity, price_kind=price_kind, **details
    )


class _Everywhere(defaultdict):
    def __contains__(self, month):
        return True


def point(*contract, readings=None, meters=None, start="2024-01-01", end=None, calorific=None, **details):
    values = _Everywhere(
        lambda: Calorific(Decimal("39.6"), "MJ/m3"), {date(2000, 1, 1): Calorific(Decimal("39.6"), "MJ/m3")}
    )
    if calorific is not None:
        values = {
            day(f"{month}-01"): Calorific(Decimal(text.split()[0]), text.split()[1])
            for month, text in calorific.items()
        }
    return Point(
        code="P",
        start=day(start),
        end=end and day(end),
        terms=contract or (terms(),),
        meters=tuple(meters or [meter(readings or {}, installed=start)]),
        calorific_area="A",
        calorific=values,
        vat_rates=VAT,
        **details,
    )


def rate(rated, first="2024-01-01", last="2024-01-31"):
    return engine.rate(rated, days(first, last))


def january(*contract, m3=1000, **details):
    return rate(point(*contract, readings={"2024-01-31": m3}, **details))


def lines(bill, kind):
    return [(str(line.quantity), str(line.net)) for line in bill.lines if line.kind == kind]
