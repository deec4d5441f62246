import pytest

from billing.rating.blocked import Blocked, Cause
from billing.rating.schedule import periods_due
from tests.rating.build import day, days, meter, point


def due(rated, month, first="2024-01-01"):
    return list(periods_due(rated, first=day(first), month=day(f"{month}-01")))


def test_a_period_ends_on_the_months_last_reading():
    assert due(point(readings={"2024-01-15": 1, "2024-01-28": 2, "2024-02-02": 3}), "2024-01") == [
        days("2024-01-01", "2024-01-28")
    ]


def test_a_point_that_is_behind_gets_an_invoice_for_each_month_that_has_a_reading():
    rated = point(readings={"2024-01-31": 1, "2024-03-31": 2})
    assert due(rated, "2024-03") == [days("2024-01-01", "2024-01-31"), days("2024-02-01", "2024-03-31")]


def test_a_longer_cycle_waits_until_it_holds_enough_monthly_fees():
    rated = point(cycle_months=3, readings={"2024-01-31": 1, "2024-02-29": 2, "2024-03-31": 3})
    assert (due(rated, "2024-02"), due(rated, "2024-03")) == ([], [days("2024-01-01", "2024-03-31")])


def test_a_contract_that_ends_is_due_whatever_its_cycle():
    assert due(point(cycle_months=12, end="2024-02-10", readings={"2024-02-10": 1}), "2024-02") == [
        days("2024-01-01", "2024-02-10")
    ]


def test_the_last_days_of_a_billed_month_wait_for_the_next():
    assert due(point(readings={"2024-01-28": 1, "2024-01-31": 2}), "2024-01", first="2024-01-29") == []


def test_a_due_point_without_a_reading_is_blocked():
    with pytest.raises(Blocked) as blocked:
        due(point(), "2024-01")
    assert (blocked.value.cause, blocked.value.day) == (Cause.NO_READING, day("2024-01-31"))


def test_a_contract_that_ended_without_a_final_reading_stays_blocked():
    with pytest.raises(Blocked, match="final reading for 20.01.2024"):
        due(point(end="2024-01-20", readings={"2024-01-15": 1}), "2024-06", first="2024-01-16")


def test_a_held_last_reading_blocks_but_a_held_earlier_one_does_not():
    assert due(point(meters=[meter({"2024-01-31": 1}, held_days=(day("2024-01-15"),))]), "2024-01")
    with pytest.raises(Blocked, match="held"):
        due(point(meters=[meter({"2024-01-15": 1}, held_days=(day("2024-01-31"),))]), "2024-01")
