from dataclasses import replace
from decimal import Decimal
from functools import partial

import pytest

from billing.rating import engine, estimates
from billing.rating.blocked import Blocked
from common.days import Period
from tests.billing.rating.build import (
    EFENGAZ,
    ENERGOMEDIA,
    FEDERAL_MOGUL,
    changed,
    day,
    days,
    estimate,
    lines,
    meter,
    point,
    rate,
    reading,
    terms,
)

FEBRUARY = days("2024-02-01", "2024-02-29")
LAST_YEAR = {"2023-01-31": 100, "2023-02-28": 380, "2023-12-31": 3000, "2024-01-31": 3620}
UNREAD_FEBRUARY = estimate("no_access", "2024-02-01", "2024-02-29", m3=290)
HALF = estimates.Adjustment(Decimal("0.5"), "postój")


def having(rated, *made):
    return replace(rated, meters=(replace(rated.meters[0], estimates=made),))


def test_an_unread_meter_is_estimated_from_the_same_dates_a_year_earlier():
    rated = point(start="2023-01-01", readings=LAST_YEAR)
    assert estimates.for_no_access(rated, rated.meters[0], FEBRUARY).m3 == 290  # 280 / 28 × 29


def test_without_last_year_it_is_estimated_from_the_last_measured_period():
    rated = point(readings={"2024-01-20": 600, "2024-01-31": 620})
    assert (
        estimates.for_no_access(rated, rated.meters[0], FEBRUARY, billed=[days("2024-01-01", "2024-01-31")]).m3 == 580
    )


def test_a_clerks_factor_and_its_reason_reach_the_estimate():
    rated = point(readings={"2024-01-31": 620})
    estimate = estimates.for_no_access(
        rated, rated.meters[0], FEBRUARY, adjustment=estimates.Adjustment(Decimal("0.5"), "postój")
    )
    assert estimate.m3 == 290
    assert "× 0,5 (postój)" in str(estimate.working)


def test_with_nothing_measured_there_is_no_estimate():
    with pytest.raises(Blocked, match="no measured period"):
        estimates.for_no_access(point(), point().meters[0], FEBRUARY)


@pytest.mark.parametrize(("march", "february_m3", "march_m3"), [(1500, 580, 300), (1200, 580, 0), (920, 145, 155)])
def test_the_next_real_reading_settles_an_estimate_and_no_volume_is_negative(march, february_m3, march_m3):
    before = point(readings={"2024-01-31": 620})
    rated = having(
        point(readings={"2024-01-31": 620, "2024-03-31": march}),
        estimates.for_no_access(before, before.meters[0], FEBRUARY),
    )
    february, next_bill = rate(rated, "2024-02-01", "2024-02-29"), rate(rated, "2024-03-01", "2024-03-31")
    assert (february.m3, february.basis, next_bill.m3, next_bill.basis) == (
        february_m3,
        "estimated",
        march_m3,
        "actual",
    )


def unrecorded(tariff, readings, start="2024-01-01", **options):
    rated = point(terms(tariff), start=start, readings=readings)
    estimate = estimates.for_unrecorded(rated, rated.meters[0], FEBRUARY, **options)
    return estimate, rate(having(rated, estimate), "2024-02-01", "2024-02-29")


STUCK = {"2024-01-31": 620, "2024-02-29": 620}


@pytest.mark.parametrize("tariff", [ENERGOMEDIA, FEDERAL_MOGUL, EFENGAZ])
def test_unrecorded_use_is_first_that_of_a_year_earlier(tariff):
    estimate, bill = unrecorded(tariff, {**LAST_YEAR, "2024-02-29": 3000}, start="2023-01-01")
    assert (bill.m3, bill.basis) == (280, "estimated")
    assert "method no. 1" in str(estimate.working)
    assert estimate.working.citing(tariff.versions[0].clause("unrecorded")) in bill.steps


@pytest.mark.parametrize(("tariff", "m3"), [(ENERGOMEDIA, 400), (FEDERAL_MOGUL, 400), (EFENGAZ, 580)])
def test_the_second_rung_is_the_next_period_or_a_daily_average_as_the_tariff_says(tariff, m3):
    estimate, bill = unrecorded(tariff, {**STUCK, "2024-03-31": 1020})
    assert bill.m3 == m3
    assert "method no. 2" in str(estimate.working)


def test_a_next_period_that_is_still_to_come_is_not_skipped_in_silence():
    with pytest.raises(Blocked, match="not measured yet"):
        unrecorded(ENERGOMEDIA, STUCK)


@pytest.mark.parametrize("tariff", [ENERGOMEDIA, FEDERAL_MOGUL, EFENGAZ])
def test_the_third_rung_is_hours_times_capacity_in_kwh(tariff):
    estimate, bill = unrecorded(tariff, {"2024-02-29": 0}, start="2024-02-01", can_wait=False)
    assert (bill.m3, bill.kwh) == (0, 69600)  # 29 × 24 × 100
    assert "method no. 3" in str(estimate.working)


def test_a_fault_across_two_periods_is_shared_by_days_beside_what_was_measured():
    rated = point(terms(EFENGAZ), readings={"2024-01-21": 210, "2024-01-31": 210, "2024-02-10": 210, "2024-02-29": 300})
    rated = having(rated, estimates.for_unrecorded(rated, rated.meters[0], days("2024-01-22", "2024-02-10")))
    assert (rate(rated).m3, rate(rated, "2024-02-01", "2024-02-29").m3) == (310, 190)


def test_a_forecast_prices_a_comparable_use_at_the_newest_calorific_value():
    rated = point(readings={"2024-01-31": 620}, calorific={"2023-12": "36 MJ/m3", "2024-01": "39.6 MJ/m3"})
    bill = estimates.forecast(rated, FEBRUARY)
    assert (bill.basis, bill.m3, bill.kwh, bill.net) == ("forecast", 580, 6380, Decimal("845.20"))


def test_a_new_point_is_forecast_from_its_contract_or_not_at_all():
    assert estimates.forecast(point(terms(annual_kwh=40150)), FEBRUARY).m3 == 290  # 110 kWh a day
    with pytest.raises(Blocked, match="yearly quantity"):
        estimates.forecast(point(), FEBRUARY)


def test_efengaz_forecasts_only_group_ws():
    assert estimates.forecast(point(terms(EFENGAZ)), FEBRUARY, m3=10).kwh == 110
    with pytest.raises(Blocked, match="no forecast invoices in group WR"):
        estimates.forecast(point(terms(EFENGAZ, capacity=111)), FEBRUARY, m3=10)


@pytest.mark.parametrize(
    ("period", "earlier"),
    [
        (("2024-02-01", "2024-02-28"), ("2023-02-01", "2023-02-28")),
        (("2025-01-29", "2025-02-28"), ("2024-01-29", "2024-02-28")),
        (("2025-02-01", "2025-02-28"), ("2024-02-01", "2024-02-29")),
        (("2024-02-01", "2024-02-29"), ("2023-02-01", "2023-02-28")),
        (("2024-02-29", "2024-02-29"), ("2023-02-28", "2023-02-28")),
        (("2025-03-01", "2025-03-15"), ("2024-03-01", "2024-03-15")),
    ],
)
def test_a_year_earlier_is_the_same_dates_also_around_29_february(period, earlier):
    assert days(*period).year_earlier() == days(*earlier)


def test_unrecorded_use_up_to_28_february_of_a_leap_year_is_all_of_last_february():
    rated = point(start="2023-01-01", readings=LAST_YEAR)
    assert estimates.for_unrecorded(rated, rated.meters[0], days("2024-02-01", "2024-02-28")).m3 == 280


def cut_off(rated, first, last):
    suspended = (days(first, last),)
    return replace(rated, suspended=suspended, meters=(replace(rated.meters[0], suspended=suspended),))


def february(rated, method=estimates.for_no_access):
    return rate(having(rated, method(rated, rated.meters[0], FEBRUARY)), "2024-02-01", "2024-02-29")


@pytest.mark.parametrize(("first", "m3"), [("2024-02-01", 0), ("2024-02-11", 100), ("2024-03-01", 290)])
def test_no_gas_is_estimated_or_forecast_while_supply_is_suspended(first, m3):
    rated = cut_off(point(readings={"2024-01-31": 310}), first, "9999-12-31")
    assert (february(rated).m3, estimates.forecast(rated, FEBRUARY).m3) == (m3, m3)
    assert any("suspended" in str(step) for step in february(rated).steps) == (m3 < 290)


def test_unrecorded_use_leaves_out_the_days_without_supply():
    rated = point(terms(EFENGAZ), readings={"2024-01-31": 310, "2024-02-29": 310})
    assert february(cut_off(rated, "2024-02-21", "2024-03-05"), estimates.for_unrecorded).m3 == 200


def test_days_without_supply_do_not_lower_a_comparable_average():
    assert february(cut_off(point(readings={"2024-01-31": 210}), "2024-01-11", "2024-01-20")).m3 == 290


def test_a_clerks_forecast_for_days_without_supply_is_refused():
    with pytest.raises(Blocked, match="suspended"):
        estimates.forecast(cut_off(point(), "2024-02-01", "2024-02-29"), FEBRUARY, m3=1)


def test_an_overshot_estimate_shares_the_real_use_among_the_days_with_supply():
    rated = cut_off(point(readings={"2024-01-31": 3100, "2024-03-31": 3510}), "2024-02-11", "2024-02-29")
    assert february(rated).m3 == 100  # 410 m³ × 10 ÷ (10 + 31)


@pytest.mark.parametrize(
    ("later", "factor", "words"),
    [
        ([], "11.200", "last factor"),
        ([reading("2024-03-31", 900, conversion_factor=Decimal("11.6"))], "11.600", "next"),
    ],
)
def test_an_estimate_takes_the_instruments_last_factor_until_its_next_settles_it(later, factor, words):
    given = [
        reading("2024-01-15", 150, conversion_factor=Decimal(10)),
        reading("2024-01-31", 310, conversion_factor=Decimal("11.2")),
    ]
    bill = february(point(terms(calorific_instrument=True), meters=[meter([*given, *later])]))
    assert (bill.m3, bill.conversion_factor) == (290, Decimal(factor))
    assert any(words in str(step) for step in bill.steps)


def test_an_estimate_or_forecast_that_ends_on_the_day_of_a_change_is_no_reading_of_it():
    rated = point(terms(changed(ENERGOMEDIA, "2024-02-29", price="20")), readings={"2024-01-31": 310})
    for bill in (february(rated), estimates.forecast(rated, FEBRUARY)):
        assert [kwh for kwh, _net in lines(bill, "gas")] == ["3080", "110"]


def estimated(rated, method=estimates.for_no_access, **options):
    return method(rated, rated.meters[-1], FEBRUARY, **options).m3


def test_last_years_dates_take_their_days_share_of_each_reading_that_they_touch():
    readings = {"2023-02-01": 320, "2023-02-27": 840, "2023-03-09": 1140}
    assert estimated(point(start="2023-01-01", readings=readings)) == 580  # (10 + 520 + 30) ÷ 28 × 29


def test_last_years_dates_take_all_the_gas_of_a_reading_whose_other_days_had_no_supply():
    rated = point(start="2023-01-01", readings={"2023-02-28": 280})
    assert estimated(cut_off(rated, "2023-01-01", "2023-01-31")) == 290


def test_a_confirmed_rollover_is_a_measured_period():
    dial = meter([reading("2024-01-31", 110, rolled_over=True)], digits=3, initial=800)
    assert estimated(point(meters=[dial])) == 290


def test_neither_a_faulty_meters_days_nor_the_day_of_its_exchange_are_a_measured_period():
    fault = estimate("unrecorded", "2024-01-21", "2024-01-31")
    old = meter({"2024-01-20": 200}, removed="2024-01-31", final_reading=200, estimates=(fault,))
    assert estimated(point(meters=[old, meter({}, serial="N", installed="2024-01-31", replaces="M")])) == 290


@pytest.mark.parametrize(
    ("through", "first"), [("01-31", None), ("02-29", None), ("02-10", "02-01"), ("03-31", "03-01")]
)
def test_the_unread_days_begin_after_the_last_reading_or_estimate(through, first):
    dial = meter({"2024-01-31": 310}, estimates=(UNREAD_FEBRUARY,))
    assert estimates.unread_days(dial, day(f"2024-{through}")) == (first and days(f"2024-{first}", f"2024-{through}"))


def test_a_meter_has_no_unread_days_before_it_is_fitted():
    assert estimates.unread_days(meter({}, installed="2024-03-01"), day("2024-01-31")) is None


def volumes(rated, *months):
    return [engine.rate(rated, Period.month(day(f"2024-{month}-01"))).m3 for month in months]


def test_a_real_reading_for_the_estimated_day_replaces_the_estimate():
    rated = having(point(readings={"2024-01-31": 310, "2024-02-29": 810, "2024-03-31": 1010}), UNREAD_FEBRUARY)
    assert volumes(rated, "02", "03") == [500, 200]


def test_after_an_estimate_of_nothing_the_next_reading_bills_all_the_gas():
    rated = having(point(readings={"2024-01-31": 310, "2024-03-31": 400}), replace(UNREAD_FEBRUARY, m3=0))
    assert volumes(rated, "02", "03") == [0, 90]


def test_a_second_estimate_that_overshoots_shares_only_what_the_first_left():
    march = estimate("no_access", "2024-03-01", "2024-03-31", m3=310)
    rated = having(point(readings={"2024-01-31": 310, "2024-04-30": 710}), UNREAD_FEBRUARY, march)
    assert volumes(rated, "02", "03", "04") == [290, 56, 54]  # 110 m³ × 31 ÷ 61


def test_an_estimated_dial_rolls_over_like_a_real_one():
    dial = meter({"2024-01-31": 900}, digits=3, estimates=(UNREAD_FEBRUARY,))
    assert engine.rate(point(meters=[dial]), FEBRUARY).meters[0].closing.value == 190


@pytest.mark.parametrize(("later", "kwh"), [([], 100 * 10 + 300 * 10), ([("03-31", 900, 12)], 100 * 10 + 300 * 12)])
def test_only_the_estimated_part_of_a_period_borrows_an_instruments_factor(later, kwh):
    given = [("01-15", 150, 8), ("01-31", 310, 9), ("02-10", 410, 10), *later]
    readings = [reading(f"2024-{on}", value, conversion_factor=Decimal(factor)) for on, value, factor in given]
    dial = meter(readings, estimates=(estimate("no_access", "2024-02-11", "2024-02-29", m3=300),))
    bill = engine.rate(point(terms(calorific_instrument=True), meters=[dial]), FEBRUARY)
    assert (bill.kwh, bill.basis) == (kwh, "estimated")


def test_unrecorded_use_takes_the_instruments_last_factor():
    readings = [reading("2024-01-31", 310, conversion_factor=Decimal(10)), reading("2024-02-29", 310)]
    dial = meter(readings, estimates=(replace(UNREAD_FEBRUARY, cause="unrecorded"),))
    assert engine.rate(point(terms(calorific_instrument=True), meters=[dial]), FEBRUARY).kwh == 2900


def test_the_periods_before_and_after_a_fault_are_actual():
    rated = having(point(readings={**STUCK, "2024-03-31": 1020}), replace(UNREAD_FEBRUARY, cause="unrecorded"))
    assert [rate(rated).basis, rate(rated, "2024-03-01", "2024-03-31").basis] == ["actual", "actual"]


def test_a_clerks_factor_applies_to_unrecorded_use():
    assert unrecorded(EFENGAZ, STUCK, adjustment=HALF)[1].kwh == 3190  # 580 m³ × 0.5 × 11


@pytest.mark.parametrize(("has_recorder", "kwh"), [(True, 71900), (False, 72000)])
def test_the_third_rung_counts_gas_days_only_for_a_point_with_a_recorder(has_recorder, kwh):
    rated = point(terms(EFENGAZ), start="2024-03-01", has_recorder=has_recorder)
    # The clocks go forward in the night to 31 March.
    assert estimates.for_unrecorded(rated, rated.meters[0], days("2024-03-01", "2024-03-30")).kwh == kwh


@pytest.mark.parametrize(("year", "m3"), [(2023, 320), (2024, 280)])
def test_the_next_period_is_taken_whole_only_if_both_are_as_long_as_a_month(year, m3):
    # After 28 February come 31 days, or in a leap year 32.
    rated = point(start=f"{year}-02-01", readings={f"{year}-02-28": 0, f"{year}-03-31": 320})
    assert estimates.for_unrecorded(rated, rated.meters[0], days(f"{year}-02-01", f"{year}-02-28")).m3 == m3


def test_a_next_period_that_the_contracts_end_cuts_short_is_scaled_by_days():
    rated = point(cycle_months=3, end="2024-03-10", readings={**STUCK, "2024-03-10": 720})
    assert estimated(rated, estimates.for_unrecorded) == 290


@pytest.mark.parametrize(("adjustment", "m3"), [(None, 580), (HALF, 290)])
def test_a_correction_that_no_reading_can_give_takes_a_comparable_daily_average(adjustment, m3):
    rated = point(readings={"2024-01-31": 620, "2024-02-29": 5000})
    assert february(rated, partial(estimates.for_correction, adjustment=adjustment)).m3 == m3


def test_such_a_correction_needs_a_measured_period_outside_its_own_days():
    with pytest.raises(Blocked, match="no measured period"):
        estimated(point(readings={"2024-02-29": 5000}), estimates.for_correction)


@pytest.mark.parametrize(
    ("cause", "readings", "in_kwh", "use"),
    [
        ("no_access", {"2024-01-31": 620}, False, (300, 3300)),
        ("unrecorded", STUCK, False, (300, 3300)),
        ("unrecorded", STUCK, True, (0, 300)),
    ],
)
def test_a_quantity_agreed_under_the_contract_takes_the_place_of_the_tariffs_methods(cause, readings, in_kwh, use):
    made = estimates.as_agreed(cause, FEBRUARY, estimates.Agreed(quantity=300, reason="umowa", in_kwh=in_kwh))
    bill = engine.rate(having(point(readings=readings), made), FEBRUARY)
    assert (bill.m3, bill.kwh) == use
    assert f"300 {'kWh' if in_kwh else 'm³'}, as agreed" in str(made.working)


def test_a_forecast_takes_no_calorific_value_later_than_its_last_days_month():
    rated = point(calorific={"2024-02": "36 MJ/m3", "2024-03": "43.2 MJ/m3"})
    assert estimates.forecast(rated, days("2024-01-15", "2024-02-01"), m3=100).kwh == 1000
    with pytest.raises(Blocked, match="no calorific value"):
        estimates.forecast(rated, days("2024-01-15", "2024-01-31"), m3=100)


def test_a_forecast_is_not_compared_with_any_of_its_own_days():
    assert estimates.forecast(point(readings={"2024-01-31": 310, "2024-02-01": 410}), FEBRUARY).m3 == 290


def test_a_forecast_counts_the_meters_that_are_there_each_with_its_volume_factor():
    meters = [
        meter({"2024-01-31": 310}, volume_factor=Decimal(2)),
        meter({}, serial="GONE", removed="2024-01-31", final_reading=310),
        meter({}, serial="LATE", installed="2024-03-01"),
    ]
    assert estimates.forecast(point(meters=meters), FEBRUARY).m3 == 580


def test_a_forecast_takes_the_contracts_quantity_if_any_meter_has_no_history():
    meters = [meter({"2024-01-31": 31}), meter({}, serial="N", installed="2024-02-01")]
    assert estimates.forecast(point(terms(annual_kwh=40150), meters=meters), FEBRUARY).m3 == 290


def test_a_forecast_is_split_at_a_change_by_days():
    bill = estimates.forecast(point(terms(changed(ENERGOMEDIA, "2024-02-02", price="20"))), FEBRUARY, m3=290)
    assert [kwh for kwh, _net in lines(bill, "gas")] == ["110", "3080"]
