from dataclasses import replace
from decimal import Decimal

import pytest

from billing.rating.blocked import Blocked
from tariffs.pricelist import Group
from tests.billing.rating.build import (
    EFENGAZ,
    ENERGOMEDIA,
    FEDERAL_MOGUL,
    changed,
    day,
    days,
    estimate,
    january,
    lines,
    meter,
    operator,
    point,
    rate,
    reading,
    terms,
)


@pytest.mark.parametrize("tariff", [ENERGOMEDIA, FEDERAL_MOGUL, EFENGAZ])
def test_a_price_change_splits_the_volume_by_days_and_leaves_the_subscription_whole(tariff):
    bill = january(terms(changed(tariff, "2024-01-11", price="20")))
    assert [quantity for quantity, _ in lines(bill, "gas")] == ["3553", "7447"]  # 1000 × 10/31 is 323 m³
    assert lines(bill, "gas")[1][1] == "1489.40"
    assert len(lines(bill, "subscription")) == 1


@pytest.mark.parametrize(
    ("tariff", "kind", "kwh"),
    [
        (ENERGOMEDIA, "customer", "5500"),
        (FEDERAL_MOGUL, "seller", "5500"),
        (EFENGAZ, "customer", "3553"),
        (EFENGAZ, "recorder", "5500"),
    ],
)
def test_a_reading_on_the_eve_of_a_change_is_used_where_the_tariff_takes_its_kind(tariff, kind, kwh):
    readings = [reading("2024-01-10", 500, kind=kind), reading("2024-01-31", 1000)]
    assert (
        lines(rate(point(terms(changed(tariff, "2024-01-11", price="20")), meters=[meter(readings)])), "gas")[0][0]
        == kwh
    )


def test_the_volume_is_interpolated_between_the_nearest_readings():
    rated = point(
        terms(changed(ENERGOMEDIA, "2024-01-11", price="20")),
        readings={"2024-01-05": 100, "2024-01-15": 301, "2024-01-31": 1000},
    )
    assert lines(rate(rated), "gas")[0][0] == "2211"  # 100 + 201 × 5/10 is 201 m³


@pytest.mark.parametrize("tariff", [ENERGOMEDIA, FEDERAL_MOGUL, EFENGAZ])
def test_a_subscription_change_is_shared_by_the_periods_days(tariff):
    bill = january(terms(changed(tariff, "2024-01-11", subscription="62")))
    assert [quantity for quantity, _ in lines(bill, "subscription")] == ["0.322581", "0.677419"]
    assert lines(bill, "subscription")[1][1] == "42.00"
    assert len(lines(bill, "gas")) == 1


def test_by_calendar_months_each_month_pays_the_rate_of_its_first_day():
    tariff = changed(ENERGOMEDIA, "2024-01-11", subscription="62", monthly_fee_split="calendar_month")
    bill = rate(point(terms(tariff), readings={"2024-03-31": 0}), last="2024-03-31")
    assert lines(bill, "subscription") == [("1", "10.06"), ("2", "124.00")]


def test_a_capacity_change_moves_the_point_to_another_group_from_its_day():
    bill = january(terms(EFENGAZ), terms(EFENGAZ, since="2024-01-11", capacity=200))
    assert (bill.group, lines(bill, "subscription")) == ("WR", [("0.322581", "3.23"), ("0.677419", "67.74")])


def test_a_small_point_pays_distribution_by_kwh_and_by_month():
    bill = january(terms(EFENGAZ, distribution_tariff=operator()))
    assert (bill.net_of("distribution_variable"), bill.net_of("distribution_fixed")) == (
        Decimal("330.00"),
        Decimal("40.00"),
    )


@pytest.mark.parametrize(
    ("first", "last", "hours"),
    [
        ("2026-10-01", "2026-10-31", 745),
        ("2026-03-01", "2026-03-31", 743),
        ("2024-03-01", "2024-03-30", 719),
        ("2024-03-31", "2024-03-31", 24),
    ],
)
def test_a_large_point_pays_for_real_hours_from_six_to_six(first, last, hours):
    bill = rate(
        point(terms(capacity=200, distribution_tariff=operator()), start=first, readings={last: 0}), first, last
    )
    assert days(first, last).hours() == hours
    assert bill.net_of("distribution_fixed") == hours * Decimal("1.40")


def test_capacity_charges_are_split_by_the_hours_under_each_rate_and_capacity():
    tariff = operator(("2019-01-01", "3", "40", "0.7"), ("2024-01-21", "3", "40", "1"))
    bill = january(
        terms(capacity=200, distribution_tariff=tariff),
        terms(since="2024-01-11", capacity=300, distribution_tariff=tariff),
    )
    assert lines(bill, "distribution_fixed") == [("48000", "336.00"), ("72000", "504.00"), ("79200", "792.00")]
    assert len(lines(bill, "distribution_variable")) == 1


@pytest.mark.parametrize(
    ("readings", "expected"),
    [
        # 1000 × 10/31 is 323 m³, or 3553 kWh at 3 gr; the other 7447 kWh are at 4.5 gr, which is 335.115 zł.
        ({}, [("3553", "106.59"), ("7447", "335.12")]),
        ({"2024-01-10": 500}, [("5500", "165.00"), ("5500", "247.50")]),
    ],
)
def test_a_new_variable_distribution_rate_takes_the_gas_used_from_its_day(readings, expected):
    tariff = operator(("2019-01-01", "3", "40", "0.7"), ("2024-01-11", "4.5", "40", "0.7"))
    bill = rate(point(terms(FEDERAL_MOGUL, distribution_tariff=tariff), readings={**readings, "2024-01-31": 1000}))
    assert lines(bill, "distribution_variable") == expected
    assert (lines(bill, "gas"), lines(bill, "distribution_fixed")) == ([("11000", "5456.88")], [("1", "40.00")])


def test_a_new_group_at_the_operator_is_billed_from_its_day():
    bill = january(
        terms(distribution_tariff=operator()), terms(since="2024-01-11", capacity=200, distribution_tariff=operator())
    )
    assert lines(bill, "distribution_fixed") == [("0.322581", "12.90"), ("100800", "705.60")]


def overrun(multiplier=6, peak=None, **details):
    closing = reading("2024-01-31", 1000, **(peak or {"max_hourly_kwh": 210}))
    return rate(
        point(
            terms(capacity=200, distribution_tariff=operator(multiplier=multiplier)),
            meters=[meter([closing])],
            **details,
        )
    )


@pytest.mark.parametrize(("multiplier", "net"), [(3, "156.24"), (6, "312.48")])
def test_an_overrun_costs_the_excess_for_every_hour_times_the_multiplier(multiplier, net):
    assert overrun(multiplier).net_of("capacity_overrun") == Decimal(net)  # 10 × 744 × n × 0.7 gr


def test_a_highest_hour_in_cubic_metres_is_turned_into_kwh():
    assert overrun(peak={"max_hourly_m3": Decimal("19.1")}).net_of("capacity_overrun") == Decimal("312.48")  # 210.1 kWh


def test_a_waived_overrun_is_not_charged_and_the_bill_says_why():
    bill = overrun(overrun_waivers={day("2024-01-01"): "awaria sieci"})
    assert lines(bill, "capacity_overrun") == []
    assert "awaria sieci" in str(bill.steps[-1])


def test_an_overrun_without_a_multiplier_blocks():
    with pytest.raises(Blocked, match="multiplier"):
        overrun(None)


def test_days_before_the_operators_tariff_block():
    with pytest.raises(Blocked, match="No version of tariff operator"):
        january(terms(distribution_tariff=operator(("2024-01-02", "3", "40", "1"))))


@pytest.mark.parametrize(
    ("tariff", "on", "readings", "kwh"),
    [
        (ENERGOMEDIA, "01-11", {"01-11": 500}, ["5500", "5500"]),
        (FEDERAL_MOGUL, "01-11", {"01-11": 500}, ["5500", "5500"]),
        (ENERGOMEDIA, "01-11", {"01-10": 400, "01-11": 500}, ["4400", "6600"]),
        (ENERGOMEDIA, "01-31", {}, ["11000", "0"]),
        (EFENGAZ, "01-11", {"01-11": 500}, ["3553", "7447"]),  # 1000 × 10/31 is 323 m³
    ],
)
def test_a_reading_on_the_day_of_a_change_is_the_dial_at_the_change(tariff, on, readings, kwh):
    read = {f"2024-{when}": value for when, value in {**readings, "01-31": 1000}.items()}
    bill = rate(point(terms(changed(tariff, f"2024-{on}", price="20")), readings=read))
    assert [quantity for quantity, _net in lines(bill, "gas")] == kwh


def test_a_point_of_exactly_110_pays_distribution_by_the_month():
    assert lines(january(terms(capacity=110, distribution_tariff=operator())), "distribution_fixed") == [("1", "40.00")]


def test_distribution_is_billed_only_from_the_day_when_the_contract_names_the_operator():
    bill = january(terms(), terms(since="2024-01-11", distribution_tariff=operator()), m3=310)
    assert lines(bill, "distribution_variable") == [("2310", "69.30")]
    assert lines(bill, "distribution_fixed") == [("0.677419", "27.10")]


@pytest.mark.parametrize(
    ("contract", "group", "net"),
    [({"annual_kwh": 3350}, "A", 335), ({"annual_kwh": 3351}, "B", 20), ({"distribution_group": "B"}, "B", 20)],
)
def test_the_operators_group_follows_the_capacity_and_yearly_use_or_the_contract(contract, group, net):
    groups = (
        Group(code="A", capacity_up_to=110, annual_up_to=3350, variable=Decimal(3), fixed_monthly=Decimal(5)),
        Group(code="B", capacity_up_to=110, annual_above=3350, fixed_monthly=Decimal(20)),
        Group(code="C", capacity_above=110, fixed_capacity=Decimal(1)),
    )
    tariff = replace(operator(), versions=(replace(operator().versions[0], groups=groups),))
    bill = january(terms(distribution_tariff=tariff, **contract))
    assert (bill.distribution_group, bill.net_of("distribution_variable") + bill.net_of("distribution_fixed")) == (
        group,
        net,
    )


def test_a_highest_hour_equal_to_the_capacity_is_no_overrun():
    assert lines(overrun(peak={"max_hourly_kwh": 200}), "capacity_overrun") == []


def test_a_highest_hour_is_set_against_the_capacity_of_its_own_days():
    contract = (
        terms(capacity=200, distribution_tariff=operator()),
        terms(since="2024-01-11", capacity=300, distribution_tariff=operator()),
    )
    readings = [reading("2024-01-10", 300, max_hourly_kwh=210), reading("2024-01-31", 1000, max_hourly_kwh=290)]
    bill = rate(point(*contract, meters=[meter(readings)]))
    assert lines(bill, "capacity_overrun") == [("2400", "100.80")]  # 10 × 240 h × 6 × 0.7 gr


def test_an_overrun_counts_for_the_hours_under_both_of_the_operators_rates():
    tariff = operator(("2019-01-01", "3", "40", "0.7"), ("2024-01-11", "3", "40", "1"))
    readings = [reading("2024-01-10", 300, max_hourly_kwh=190), reading("2024-01-31", 1000, max_hourly_kwh=210)]
    bill = rate(point(terms(capacity=200, distribution_tariff=tariff), meters=[meter(readings)]))
    assert lines(bill, "capacity_overrun") == [("2400", "100.80"), ("5040", "302.40")]


def test_each_line_has_its_own_days_and_unit_and_the_periods_vat():
    whole, before, after = (days(f"2024-01-{a}", f"2024-01-{b}") for a, b in (("01", 31), ("01", 10), (11, 31)))
    tariff = changed(ENERGOMEDIA, "2024-01-11", price="20")
    contract = terms(
        tariff, capacity=200, distribution_tariff=operator(), second_tariff=EFENGAZ, second_share=Decimal(40)
    )
    bill = rate(point(contract, meters=[meter([reading("2024-01-31", 1000, max_hourly_kwh=210)])]))
    assert [(line.kind, line.period, line.unit) for line in bill.lines] == [
        *[("gas", before, "kWh")] * 2,
        *[("gas", after, "kWh")] * 2,
        ("subscription", whole, "month"),
        ("distribution_variable", whole, "kWh"),
        ("distribution_fixed", whole, "kWh/h·h"),
        ("capacity_overrun", whole, "kWh/h·h"),
    ]
    assert (bill.period, bill.capacity, bill.vat_rate, {line.vat_rate for line in bill.lines}) == (whole, 200, 23, {23})


def kwh_around_a_change(*meters, tariff=ENERGOMEDIA, on="2024-01-11", last="2024-01-31"):
    bill = rate(point(terms(changed(tariff, on, price="20")), meters=meters), last=last)
    return [int(quantity) for quantity, _net in lines(bill, "gas")]


def test_a_reading_on_the_periods_first_day_takes_no_gas_out_of_it():
    assert lines(rate(point(readings={"2024-01-01": 100, "2024-01-31": 1000})), "gas") == [("11000", "1439.90")]


@pytest.mark.parametrize(
    "closing", [{"2024-01-31": 1000}, {}], ids=["the period closes on a reading", "it closes on an estimate"]
)
def test_the_reading_on_the_day_of_a_change_counts_whatever_comes_before_and_after(closing):
    unread = estimate("no_access", "2024-01-12", "2024-01-31", m3=500)
    dial = meter({"2024-01-05": 100, "2024-01-11": 500, **closing}, estimates=(unread,))
    assert kwh_around_a_change(dial) == [5500, 5500]


def test_an_estimate_on_the_day_of_a_change_is_no_reading_though_the_period_has_one_earlier():
    dial = meter({"2024-01-11": 500}, estimates=(estimate("no_access", "2024-01-12", "2024-01-31", m3=200),))
    assert kwh_around_a_change(dial, on="2024-01-31") == [7590, 110]


def test_an_estimate_inside_the_period_does_not_split_it():
    dial = meter({"2024-01-31": 310}, estimates=(estimate("no_access", "2024-01-01", "2024-01-10", m3=300),))
    assert kwh_around_a_change(dial) == [1100, 2310]


def test_a_recorders_last_reading_before_an_exchange_splits_the_period():
    old = meter([reading("2024-01-10", 500, kind="recorder")], removed="2024-01-10")
    new = meter({"2024-01-31": 500}, serial="N", installed="2024-01-10", replaces="M")
    assert kwh_around_a_change(old, new, tariff=EFENGAZ) == [5500, 5500]


@pytest.mark.parametrize("quantity", [{"m3": 100}, {"kwh": 1100}])
def test_unrecorded_use_is_split_at_a_change_by_the_days_of_the_fault(quantity):
    fault = estimate("unrecorded", "2024-01-09", "2024-01-18", **quantity)
    dial = meter({"2024-01-08": 50, "2024-01-18": 50, "2024-01-31": 150}, estimates=(fault,))
    assert kwh_around_a_change(dial) == [550 + 220, 880 + 1100]
