"""What the tariffs let a seller collect or refund after wrong readings. Amounts are złoty of one period's net."""

from decimal import Decimal

import pytest

from billing.rating import fixes
from billing.rating.fixes import Choice, Gap
from tests.billing.rating.build import EFENGAZ, ENERGOMEDIA, FEDERAL_MOGUL, changed, day, days, point, terms

JANUARY = days("2024-01-01", "2024-01-31")
BARRED = {"barred_after": day("2027-12-31")}


def gap(metering, waived=0, **details):
    return Gap(metering=Decimal(metering), waived=Decimal(waived), **details)


@pytest.mark.parametrize(
    ("tariff", "capacity", "is_limited"),
    [(ENERGOMEDIA, 500, True), (FEDERAL_MOGUL, 500, True), (EFENGAZ, 110, True), (EFENGAZ, 111, False)],
)
def test_the_undercharge_limit_covers_every_point_or_only_small_ones(tariff, capacity, is_limited):
    assert fixes.is_limited(point(terms(tariff, capacity=capacity)), JANUARY) == is_limited


def test_the_limits_are_those_of_the_periods_last_day():
    rated = point(terms(EFENGAZ, capacity=500), terms(FEDERAL_MOGUL, since="2024-01-31", capacity=500))
    assert (fixes.is_limited(rated, JANUARY), fixes.limitation_years(rated, JANUARY)) == (True, 3)
    rated = point(terms(changed(FEDERAL_MOGUL, "2024-01-31", overcharge_limit_years=None)))
    assert fixes.limitation_years(rated, JANUARY) is None


@pytest.mark.parametrize(("today", "ended"), [("2027-12-31", None), ("2028-01-01", day("2027-12-31"))])
def test_an_overcharge_is_time_barred_when_the_third_year_after_its_due_date_ends(today, ended):
    assert fixes.barred_after(day("2024-11-19"), years=3, today=day(today)) == ended


@pytest.mark.parametrize(
    ("amounts", "offered"),
    [
        (["-100", "-50"], (Choice.ALL,)),
        (["100", "-100"], (Choice.ALL,)),
        (["0.01"], (Choice.LIMIT,)),
        (["100", "0"], (Choice.LIMIT,)),
        (["100", "-99.99"], (Choice.LIMIT, Choice.ALL)),
        (["100", "-0.01"], (Choice.LIMIT, Choice.ALL)),
    ],
)
def test_only_a_rise_in_total_is_limited_and_a_supervisor_chooses_if_some_period_was_overcharged(amounts, offered):
    assert fixes.choices([gap(each) for each in amounts]) == offered


@pytest.mark.parametrize("covered", ["-10", "0"])
def test_a_rise_is_collected_in_full_if_the_limit_covers_no_undercharged_period(covered):
    assert fixes.choices([gap(100, is_limited=False), gap(covered)]) == (Choice.ALL,)


@pytest.mark.parametrize(
    ("gaps", "offered"),
    [
        ([gap("-0.01", **BARRED)], (Choice.ALL_IN_TIME, Choice.ALL)),
        ([gap(-100, **BARRED), gap(50)], (Choice.LIMIT_IN_TIME, Choice.ALL)),
        ([gap(-100, **BARRED), gap(150)], (Choice.LIMIT_IN_TIME, Choice.LIMIT, Choice.ALL)),
        ([gap(0, **BARRED)], (Choice.ALL,)),
    ],
)
def test_a_time_barred_overcharge_gives_outcomes_with_and_without_it(gaps, offered):
    assert fixes.choices(gaps) == offered


@pytest.mark.parametrize(
    ("period", "left_out"),
    [
        (gap("0.01"), ["0.01", "0.01", "0", "0"]),
        (gap(100, is_last=True), ["0", "0", "0", "0"]),
        (gap(100, is_limited=False), ["0", "0", "0", "0"]),
        (gap(-100), ["0", "0", "0", "0"]),
        (gap(-100, **BARRED), ["0", "-100", "0", "-100"]),
    ],
)
def test_only_earlier_undercharges_and_time_barred_overcharges_are_left_out(period, left_out):
    outcomes = (Choice.LIMIT, Choice.LIMIT_IN_TIME, Choice.ALL, Choice.ALL_IN_TIME)
    assert [fixes.waived_after(period, each) for each in outcomes] == list(map(Decimal, left_out))


@pytest.mark.parametrize(
    ("waived", "metering", "owed", "still_waived"),
    [
        (100, -30, 0, 70),
        (100, -130, -30, 0),
        (100, 30, 30, 100),
        ("0.50", -30, "-29.50", 0),
        ("0.50", 30, 30, "0.50"),
        (0, 30, 30, 0),
        (0, -30, -30, 0),
        (-100, 30, 0, -70),
        (-100, 130, 30, 0),
        (-100, -30, -30, -100),
    ],
)
def test_readings_that_move_back_first_use_up_what_was_left_out(waived, metering, owed, still_waived):
    period = gap(metering, waived)
    assert (period.owed, fixes.waived_after(period, Choice.ALL)) == (Decimal(owed), Decimal(still_waived))
