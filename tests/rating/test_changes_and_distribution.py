from decimal import Decimal

import pytest

from billing.rating.blocked import Blocked
from tests.rating.build import (
    EFENGAZ,
    ENERGOMEDIA,
    FEDERAL_MOGUL,
    changed,
    day,
    days,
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
