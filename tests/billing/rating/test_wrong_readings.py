"""The part of a difference that wrong readings make. 100 m³ cost 143.99 zł; January was billed as 1000 m³."""

from dataclasses import replace
from decimal import Decimal

import pytest

from billing.rating.misreading import End, misread_net
from billing.rating.usage import Usage
from tests.billing.rating.build import (
    ENERGOMEDIA,
    changed,
    day,
    days,
    estimate,
    meter,
    operator,
    point,
    rate,
    reading,
    terms,
)

JANUARY = days("2024-01-01", "2024-01-31")
BILLED = Usage.even(JANUARY, 1000)
READ = {"M": (End(0, True), End(1000, True))}
OPENED_ON_ESTIMATE = {"M": (End(500, False), End(1500, True))}
CLOSED_ON_ESTIMATE = {"M": (End(500, True), End(1500, False))}


def misread(rated, ends=READ, billed=BILLED):
    return str(misread_net(rated, JANUARY, billed, ends, Decimal(11)))


def dials(opening, closing, **details):
    return point(meters=[meter({"2024-01-10": opening, "2024-01-31": closing}, initial=opening, **details)])


@pytest.mark.parametrize(("closing", "net"), [(1100, "143.99"), (1000, "0.00"), (900, "-143.99")])
def test_a_changed_real_reading_was_a_wrong_one(closing, net):
    assert misread(dials(0, closing)) == net


def test_a_wrong_reading_is_priced_even_if_the_contract_has_ended_since():
    assert misread(replace(dials(0, 1100), end=day("2024-01-20"))) == "143.99"


@pytest.mark.parametrize(("billed_with", "net"), [({}, "0.00"), ({"2024-01-10": 500}, "76.01")])
def test_a_reading_that_splits_the_period_is_wrong_only_if_it_was_billed_otherwise(billed_with, net):
    contract = terms(changed(ENERGOMEDIA, "2024-01-11", price="20"))
    billed = rate(point(contract, readings={**billed_with, "2024-01-31": 1000})).usage
    now = point(contract, readings={"2024-01-10": 400, "2024-01-31": 1000})
    assert misread(now, billed=billed) == net  # 1100 kWh × (20 − 13.09) gr


def test_a_wrong_closing_reading_on_the_day_of_a_change_is_all_at_the_old_price():
    contract = terms(changed(ENERGOMEDIA, "2024-01-31", price="20"))
    billed = rate(point(contract, readings={"2024-01-31": 1000})).usage
    assert misread(point(contract, readings={"2024-01-31": 1100}), billed=billed) == "143.99"


@pytest.mark.parametrize(("billed_peak", "net"), [(None, "0.00"), (210, "312.48")])
def test_a_highest_hour_that_came_late_is_no_wrong_reading_but_a_changed_one_is(billed_peak, net):
    def with_peak(kwh):
        contract = terms(capacity=200, distribution_tariff=operator())
        return point(contract, meters=[meter([reading("2024-01-31", 1000, max_hourly_kwh=kwh)])])

    assert misread(with_peak(220), billed=rate(with_peak(billed_peak)).usage) == net  # 10 × 744 × 6 × 0.7 gr


@pytest.mark.parametrize(
    ("ends", "opening", "closing", "net"),
    [
        (OPENED_ON_ESTIMATE, 300, 1500, "0.00"),
        (OPENED_ON_ESTIMATE, 300, 1600, "143.99"),
        (OPENED_ON_ESTIMATE, 700, 1501, "1.44"),
        (CLOSED_ON_ESTIMATE, 500, 1800, "0.00"),
        (CLOSED_ON_ESTIMATE, 600, 1800, "-143.99"),
    ],
)
def test_where_a_real_reading_replaces_an_estimate_only_the_other_end_can_have_been_wrong(ends, opening, closing, net):
    assert misread(dials(opening, closing), ends) == net


@pytest.mark.parametrize(
    ("estimated", "billed_m3", "real"),
    [(99950, 49950, 50), (50, 50050, 99950), (51000, 1000, 96000), (96000, 46000, 51000)],
)
def test_an_estimate_is_off_by_the_shorter_way_round_the_dial(estimated, billed_m3, real):
    read = meter([reading("2024-01-31", real, rolled_over=True)], initial=49900, digits=5)
    ends = {"M": (End(50000, True), End(estimated, False))}
    assert misread(point(meters=[read]), ends, Usage.even(JANUARY, billed_m3)) == "143.99"


@pytest.mark.parametrize(
    ("opening", "closing", "net"),
    [
        (499, 1501, "0.00"),  # 1002 × 1.5, less 2 m³ for the estimate, is 1501 m³
        (300, 1503, "4.32"),  # 1203 × 1.5, less 300 m³, is 1505 m³: 33 kWh more
    ],
)
def test_the_rounding_of_a_volume_factor_is_no_wrong_reading(opening, closing, net):
    ends, billed = {"M": (End(500, False), End(1501, True))}, Usage.even(JANUARY, 1502)  # 1001 × 1.5
    assert misread(dials(opening, closing, volume_factor=Decimal("1.5")), ends, billed) == net


def test_a_period_that_still_closes_on_an_estimate_has_no_wrong_reading():
    unread = meter({}, initial=600, estimates=(estimate("no_access", "2024-01-01", "2024-01-31", m3=1200),))
    assert misread(point(meters=[unread]), CLOSED_ON_ESTIMATE) == "0.00"


@pytest.mark.parametrize("ends", [READ, OPENED_ON_ESTIMATE])
def test_energy_that_a_faulty_meter_did_not_record_counts_as_a_wrong_reading(ends):
    opening, fault = ends["M"][0].value, estimate("unrecorded", "2024-01-21", "2024-01-31", kwh=3000)
    stuck = meter({"2024-01-20": opening + 1000, "2024-01-31": opening + 1000}, initial=opening, estimates=(fault,))
    billed = replace(BILLED, unmetered_kwh=((days("2024-01-21", "2024-01-31"), 1000),))
    assert misread(point(meters=[stuck]), ends, billed) == "261.80"  # 2000 kWh × 13.09 gr


def test_what_cannot_be_compared_with_the_bill_is_no_wrong_reading():
    further_meter = point(meters=[meter({"2024-01-31": 1100}), meter({"2024-01-31": 5}, serial="N")])
    assert misread(further_meter) == "0.00"
    assert misread(dials(500, 1600, serial="N"), OPENED_ON_ESTIMATE) == "0.00"
    assert misread(point()) == "0.00"
