from dataclasses import replace
from decimal import Decimal

import pytest

from billing.rating import estimates
from billing.rating.blocked import Blocked
from tests.rating.build import EFENGAZ, ENERGOMEDIA, FEDERAL_MOGUL, days, point, rate, terms

FEBRUARY = days("2024-02-01", "2024-02-29")
LAST_YEAR = {"2023-01-31": 100, "2023-02-28": 380, "2023-12-31": 3000, "2024-01-31": 3620}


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
