from decimal import Decimal

import pytest

from billing.rating.blocked import Blocked, Cause
from tests.billing.rating.build import (
    EFENGAZ,
    ENERGOMEDIA,
    FEDERAL_MOGUL,
    day,
    january,
    meter,
    point,
    rate,
    reading,
    terms,
)

VALUES = {
    "2023-12": "39.6 MJ/m3",
    "2024-01": "40.32 MJ/m3",
    "2024-02": "41.4 MJ/m3",
    "2024-03": "11.9 kWh/m3",
}  # 11, 11.2, 11.5


def test_energy_is_volume_times_the_factor_rounded_to_whole_kwh():
    bill = january(m3=500, calorific={"2024-01": "39.604 MJ/m3"})
    assert (bill.conversion_factor, bill.kwh) == (Decimal("11.001"), 5501)  # 5500.5 goes up


def test_a_value_in_kwh_is_not_divided():
    assert january(terms(FEDERAL_MOGUL), calorific={"2023-12": "10.972 kWh/m3"}).conversion_factor == Decimal("10.972")


@pytest.mark.parametrize("tariff", [ENERGOMEDIA, EFENGAZ])
def test_a_small_point_takes_the_plain_mean_of_as_many_months_as_it_pays_for(tariff):
    bill = rate(point(terms(tariff), readings={"2024-03-31": 10}, calorific=VALUES), last="2024-03-31")
    assert bill.conversion_factor == Decimal("11.533")  # (11.2 + 11.5 + 11.9) / 3


def test_a_small_point_read_before_a_months_end_takes_the_month_before():
    assert rate(point(readings={"2024-01-30": 10}, calorific=VALUES), last="2024-01-30").conversion_factor == 11


def test_a_large_point_weighs_the_months_by_its_days():
    rated = point(terms(capacity=111), start="2024-01-22", readings={"2024-02-20": 10}, calorific=VALUES)
    assert rate(rated, "2024-01-22", "2024-02-20").conversion_factor == Decimal(
        "11.400"
    )  # (10 × 11.2 + 20 × 11.5) / 30


def test_federal_mogul_takes_the_month_before_at_any_size():
    assert january(terms(FEDERAL_MOGUL, capacity=50), calorific=VALUES).conversion_factor == 11


def test_a_factor_on_the_closing_reading_wins():
    rated = point(meters=[meter([reading("2024-01-31", 100, conversion_factor=Decimal("11.4565"))])], calorific={})
    assert rate(rated).conversion_factor == Decimal("11.457")


def test_an_agreed_instruments_factors_are_weighted_by_volume():
    readings = [
        reading("2024-01-10", 100, conversion_factor=Decimal(11)),
        reading("2024-01-31", 400, conversion_factor=Decimal(12)),
    ]
    assert rate(point(terms(calorific_instrument=True), meters=[meter(readings)])).conversion_factor == Decimal(
        "11.750"
    )


def test_an_agreed_instrument_without_its_factor_blocks_rather_than_fall_back():
    with pytest.raises(Blocked, match="no conversion factor"):
        january(terms(calorific_instrument=True))


def test_a_missing_calorific_value_blocks_and_names_the_month():
    with pytest.raises(Blocked) as blocked:
        january(calorific={"2023-12": "40 MJ/m3"})
    assert (blocked.value.cause, blocked.value.day) == (Cause.CALORIFIC, day("2024-01-01"))


def test_a_dial_that_goes_from_its_top_tenth_to_its_lowest_has_rolled_over():
    assert rate(point(meters=[meter({"2024-01-31": 120}, digits=5, initial=99950)])).m3 == 170


@pytest.mark.parametrize(("before", "after"), [(89999, 120), (99950, 10000)])
def test_any_other_fall_blocks_unless_a_clerk_confirms_the_rollover(before, after):
    with pytest.raises(Blocked, match="falls"):
        rate(point(meters=[meter({"2024-01-31": after}, digits=5, initial=before)]))
    confirmed = meter([reading("2024-01-31", after, rolled_over=True)], digits=5, initial=before)
    assert rate(point(meters=[confirmed])).m3 == 100000 - before + after


def test_a_volume_factor_corrects_the_volume_to_whole_cubic_metres():
    assert rate(point(meters=[meter({"2024-01-31": 101}, volume_factor=Decimal("1.5"))])).m3 == 152


def test_an_exchanged_meter_counts_for_volume_but_pays_one_subscription():
    old = meter({}, serial="OLD", initial=1000, removed="2024-01-12", final_reading=1100)
    bill = rate(point(meters=[old, meter({"2024-01-31": 45}, installed="2024-01-12", initial=5, replaces="OLD")]))
    assert (bill.m3, bill.net_of("subscription")) == (140, Decimal("10.06"))


def test_every_meter_needs_a_reading_on_the_last_day():
    with pytest.raises(Blocked, match="Meter B has no reading for 31.01.2024"):
        rate(point(meters=[meter({"2024-01-31": 5}), meter({"2024-01-30": 5}, serial="B")]))


def test_a_meter_older_than_the_contract_needs_an_opening_reading():
    with pytest.raises(Blocked) as blocked:
        rate(point(meters=[meter({"2024-01-31": 5}, installed="2020-01-01")]))
    assert (blocked.value.cause, blocked.value.day) == (Cause.OPENING_READING, day("2023-12-31"))


def with_factors(*given, **details):
    return meter(
        [reading(on, value, conversion_factor=factor and Decimal(factor)) for on, value, factor in given], **details
    )


def test_each_factor_on_a_reading_covers_the_gas_since_the_factor_before():
    dial = with_factors(("2024-01-10", 100, "10"), ("2024-01-20", 200, None), ("2024-01-31", 400, "12"))
    assert rate(point(meters=[dial])).conversion_factor == Decimal("11.500")  # (100 × 10 + 300 × 12) ÷ 400


def test_factors_count_only_if_the_closing_reading_has_one():
    assert rate(point(meters=[with_factors(("2024-01-10", 100, "10"), ("2024-01-31", 400, None))])).kwh == 4400


def test_a_factor_covers_the_gas_of_the_meter_that_was_exchanged_too():
    old = with_factors(("2024-01-05", 100, "10"), removed="2024-01-15", final_reading=300)
    new = with_factors(("2024-01-31", 100, "12"), serial="N", installed="2024-01-15", replaces="M")
    assert rate(point(meters=[old, new])).conversion_factor == Decimal("11.500")


def test_two_meters_factors_are_weighted_by_their_volumes():
    meters = [with_factors(("2024-01-31", 100, "10")), with_factors(("2024-01-31", 300, "12"), serial="N")]
    assert rate(point(meters=meters)).conversion_factor == Decimal("11.500")


@pytest.mark.parametrize(("is_agreed", "factor"), [(False, "11.000"), (True, "12.000")])
def test_federal_mogul_takes_a_readings_factor_only_from_an_agreed_instrument(is_agreed, factor):
    contract = terms(FEDERAL_MOGUL, calorific_instrument=is_agreed)
    assert rate(point(contract, meters=[with_factors(("2024-01-31", 100, "12"))])).conversion_factor == Decimal(factor)


def test_with_no_gas_the_factor_is_that_of_the_closing_reading():
    dial = with_factors(("2024-01-10", 0, "10"), ("2024-01-20", 0, "11"), ("2024-01-31", 0, "12"))
    assert rate(point(meters=[dial])).conversion_factor == 12


def test_an_agreed_instrument_weighs_all_the_points_meters():
    meters = [with_factors(("2024-01-31", 100, "10")), with_factors(("2024-01-31", 300, "12"), serial="N")]
    assert rate(point(terms(calorific_instrument=True), meters=meters)).kwh == 4600


def test_a_real_reading_does_not_borrow_the_instruments_earlier_factor():
    dial = with_factors(("2024-01-10", 100, "10"), ("2024-01-31", 400, None))
    with pytest.raises(Blocked, match="no conversion factor"):
        rate(point(terms(calorific_instrument=True), meters=[dial]))


@pytest.mark.parametrize(("final", "kwh"), [(110, 1320), (None, 1200)])
def test_a_removed_meter_ends_at_its_final_reading_with_that_days_factor(final, kwh):
    dial = with_factors(("2024-01-31", 100, "12"), removed="2024-01-31", final_reading=final)
    assert rate(point(meters=[dial])).kwh == kwh


def test_the_bill_gives_each_meters_days_readings_and_volume():
    old = meter({"2024-01-05": 1020}, serial="OLD", initial=1000, removed="2024-01-12", final_reading=1100)
    new = meter({"2024-01-20": 9, "2024-01-31": 45}, installed="2024-01-12", initial=5, replaces="OLD")
    bill = rate(point(meters=[old, new]))
    assert [(each.serial, each.first_day, each.opening, each.closing, each.m3) for each in bill.meters] == [
        (
            "OLD",
            day("2024-01-01"),
            reading("2023-12-31", 1000, kind="initial"),
            reading("2024-01-12", 1100, kind="final"),
            100,
        ),
        ("M", day("2024-01-12"), reading("2024-01-11", 5, kind="initial"), reading("2024-01-31", 45), 40),
    ]


@pytest.mark.parametrize("contract", [{"start": "2024-01-02"}, {"end": "2024-01-30"}])
def test_days_outside_the_contract_are_not_billed(contract):
    with pytest.raises(Blocked, match="outside the contract"):
        rate(point(meters=[meter({"2024-01-31": 5})], **contract))
