"""Wk is 11.000. In January the index is 100 for ten days and 200 after; in February it is 300."""

from dataclasses import replace
from decimal import Decimal

import pytest

from billing.rating import engine
from billing.rating.blocked import Blocked
from billing.rating.usage import Usage
from tariffs.indices import Formula, Series, days_of
from tariffs.pricelist import Group, PriceList, Surcharge, Version
from tests.billing.rating.build import ENERGOMEDIA, day, days, january, lines, operator, point, rate, terms

JANUARY = days_of(days("2024-01-01", "2024-01-31"))


def spot(without=None):
    daily = {each: Decimal(100 if each.day <= 10 else 200) for each in JANUARY if str(each) != without}
    volumes = {each: Decimal(21 if each.day <= 10 else 10) for each in daily}
    return {"spot": Series(daily, volumes, {day("2024-02-01"): Decimal(300)})}


def market(mean="plain", *charges):
    group = Group(code="S", subscription=Decimal(0), index=Formula("SPOT", mean, Decimal(20), Decimal("3.9")))
    return PriceList(
        code="m", versions=(Version(name="M", valid_from=day("2020-01-01"), groups=(group,), charges=charges),)
    )


def charge(per, value, **limits):
    return Surcharge(code="c", name="Opłata", per=per, rate=Decimal(value), **limits)


@pytest.mark.parametrize(
    ("mean", "own", "net"),
    [
        ("plain", {}, "2065.14"),  # 5200 ÷ 31 = 167.74, + 20
        ("volume", {}, "1870.00"),  # 210 MWh at each value: 150.00, + 20
        ("plain", {"margin": Decimal(0)}, "1845.14"),
        ("plain", {"price_kind": "heating"}, "2108.04"),  # 191.64
    ],
)
def test_the_price_is_the_mean_and_the_margin(mean, own, net):
    assert lines(january(terms(market(mean), **own), indices=spot()), "gas") == [("11000", net)]


def test_a_mean_by_use_weighs_each_day_by_its_readings():
    readings = {str(each): 63 * min(each.day, 10) + 10 * max(each.day - 10, 0) for each in JANUARY}
    bill = rate(point(terms(market("use")), readings=readings, indices=spot()))
    assert lines(bill, "gas") == [("9240", "1339.80")]  # (630 × 100 + 210 × 200) ÷ 840 = 125.00
    del readings["2024-01-17"]
    with pytest.raises(Blocked) as blocked:
        rate(point(terms(market("use")), readings=readings, indices=spot()))
    assert blocked.value.day == day("2024-01-17")


def test_a_day_without_a_value_blocks_even_outside_the_period():
    with pytest.raises(Blocked) as blocked:
        rate(point(terms(market()), readings={"2024-01-20": 5}, indices=spot("2024-01-30")), last="2024-01-20")
    assert (blocked.value.cause, blocked.value.day) == ("index", day("2024-01-30"))


def test_each_month_has_its_own_line():
    bill = rate(point(terms(market()), readings={"2024-02-29": 600}, indices=spot()), last="2024-02-29")
    assert lines(bill, "gas") == [("3410", "640.19"), ("3190", "1020.80")]


def test_a_fixed_tranche_is_a_second_tariff():
    bill = january(terms(market(), second_tariff=ENERGOMEDIA, second_share=Decimal(40)), indices=spot())
    assert sorted(lines(bill, "gas")) == [("4400", "575.96"), ("6600", "1239.08")]


def test_a_forecast_keeps_the_month_that_was_the_latest_when_it_was_made():
    april, indices = days("2024-04-01", "2024-04-30"), spot()
    at = point(terms(market()), indices=indices)
    made = engine.rate_usage(at, april, Usage.even(april, 100), Decimal(11), basis="forecast")
    indices["spot"].monthly[day("2024-03-01")] = Decimal(500)
    again = engine.rate_usage(at, april, Usage.from_json(made.usage.to_json()), Decimal(11), basis="forecast")
    assert lines(made, "gas") == lines(again, "gas") == [("1100", "352.00")]


@pytest.mark.parametrize(
    ("listed", "own", "expected"),
    [
        (charge("kwh", "0.3"), {}, [("11000", "33.00")]),
        (charge("month", "45"), {}, [("1", "45.00")]),
        (charge("day", "0.33"), {}, [("31", "10.23")]),
        (charge("capacity_hour", "0.021"), {}, [("74400", "15.62")]),
        (charge("kwh", "0.3", groups=("other",)), {}, []),
        (charge("kwh", "0.3", price_kinds=("heating",)), {}, []),
        (charge("kwh", "0.3", price_kinds=("heating",)), {"heating_share": Decimal(25)}, [("2750", "8.25")]),
    ],
)
def test_a_further_charge(listed, own, expected):
    found = lines(january(terms(market("plain", listed), **own), indices=spot()), "charge")
    assert [(Decimal(quantity), net) for quantity, net in found] == [(Decimal(each), net) for each, net in expected]


def test_an_operators_charge_is_split_when_its_rate_changes():
    (version,) = operator().versions
    old = replace(version, charges=(charge("day", 1),))
    new = replace(version, valid_from=day("2024-01-11"), charges=(charge("day", 2),))
    bill = january(terms(distribution_tariff=PriceList(code="o", versions=(old, new))))
    assert lines(bill, "charge") == [("10", "10.00"), ("21", "42.00")]
