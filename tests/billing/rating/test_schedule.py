import pytest

from billing.rating.blocked import Blocked, Cause
from billing.rating.schedule import ClosedBy, Cut, cut_again, periods_due
from tests.billing.rating.build import day, days, estimate, meter, point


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


def cut(first, last, closed_by=ClosedBy.CYCLE, cycle=1, reach=None):
    return Cut(days(f"2024-{first}", f"2024-{last}"), closed_by, cycle, reach and day(f"2024-{reach}"))


def read_on(*on, **details):
    return point(readings={f"2024-{each}": place for place, each in enumerate(on)}, **details)


def test_a_month_that_is_read_late_gets_its_own_period():
    assert cut_again(read_on("01-31", "02-29"), [cut("01-01", "02-29")]) == [
        cut("01-01", "01-31"),
        cut("02-01", "02-29"),
    ]


def test_a_later_reading_in_a_billed_month_moves_the_periods_end():
    billed = [cut("01-01", "01-28"), cut("01-29", "02-29")]
    assert cut_again(read_on("01-28", "01-31", "02-29"), billed) == [cut("01-01", "01-31"), cut("02-01", "02-29")]


def test_days_that_were_not_due_after_all_are_given_back():
    billed = [cut("01-01", "04-30", cycle=3)]
    assert cut_again(read_on("03-31", "04-30"), billed) == [cut("01-01", "03-31", cycle=3)]


def test_a_period_keeps_the_cycle_that_it_was_billed_by():
    billed = [cut("01-01", "03-31", cycle=3)]
    assert cut_again(read_on("01-31", "02-29", "03-31", cycle_months=1), billed) == billed


@pytest.mark.parametrize("cycle", [1, None])
def test_a_day_that_a_clerk_chose_stays(cycle):
    billed = [cut("01-01", "01-15", ClosedBy.CLERK, cycle)]
    assert cut_again(read_on("01-15", "01-31"), billed) == billed


def test_a_period_billed_by_the_first_release_is_never_divided():
    billed = [cut("01-01", "02-29", ClosedBy.CLERK, None)]
    assert cut_again(read_on("01-31", "02-29"), billed) == billed


def test_a_final_bill_keeps_its_month_when_the_contract_goes_on():
    billed = [cut("01-01", "01-10", ClosedBy.CONTRACT, 3)]
    assert cut_again(read_on("01-10", "01-31"), billed) == [cut("01-01", "01-31", ClosedBy.CONTRACT, 3)]


def test_a_period_cut_short_by_the_contracts_end_grows_back():
    whole, short = [cut("01-01", "03-31", cycle=3)], [cut("01-01", "02-10", cycle=3, reach="03-31")]
    assert cut_again(read_on("02-10", "03-31", end="2024-02-10"), whole) == short
    assert cut_again(read_on("02-10", "03-31"), short) == whole


def test_an_end_that_lost_its_reading_stays_for_rating_to_refuse():
    billed = [cut("01-01", "01-31"), cut("02-01", "02-29")]
    assert cut_again(read_on("02-29"), billed) == billed


def test_an_end_moves_only_to_a_day_when_every_meter_was_read():
    meters = [meter({"2024-01-28": 1, "2024-01-31": 2}), meter({"2024-01-28": 1}, serial="N")]
    assert cut_again(point(meters=meters), [cut("01-01", "01-28")]) == [cut("01-01", "01-28")]


def test_a_period_of_one_day_stays():
    billed = [cut("01-01", "01-01")]
    assert cut_again(read_on("01-01"), billed) == billed


def test_a_final_bill_that_ends_with_its_contract_was_not_cut_short():
    billed = [cut("01-01", "01-20", ClosedBy.CONTRACT)]
    assert cut_again(read_on("01-20", end="2024-01-20"), billed) == billed


def test_a_month_split_off_a_clerks_period_follows_the_cycle():
    billed = [cut("01-01", "02-15", ClosedBy.CLERK)]
    assert cut_again(read_on("01-31", "02-15"), billed) == [
        cut("01-01", "01-31"),
        cut("02-01", "02-15", ClosedBy.CLERK),
    ]


def test_a_contract_ended_on_a_months_last_day_closes_that_month():
    rated = read_on("01-20", "02-29", end="2024-01-31")
    assert cut_again(rated, [cut("01-01", "02-29")]) == [cut("01-01", "01-31", reach="02-29")]


def test_a_periods_end_moves_to_the_reading_of_the_contracts_last_day():
    assert cut_again(read_on("01-20", "01-25", end="2024-01-25"), [cut("01-01", "01-20")]) == [cut("01-01", "01-25")]


@pytest.mark.parametrize(
    "other", [meter({}, serial="N", installed="2024-01-31"), meter({"2024-01-28": 1}, serial="N", removed="2024-01-31")]
)
def test_a_meter_needs_a_reading_on_its_first_and_last_day_too_for_an_end_to_move_there(other):
    billed = [cut("01-01", "01-28")]
    assert cut_again(point(meters=[meter({"2024-01-28": 1, "2024-01-31": 2}), other]), billed) == billed


def test_the_readings_of_an_exchanged_meter_close_its_months_but_the_exchange_does_not():
    old = meter({"2024-01-20": 1}, removed="2024-01-25", final_reading=2)
    new = meter({"2024-02-29": 1}, serial="N", installed="2024-01-25", replaces="M")
    assert due(point(meters=[old, new]), "2024-02") == [
        days("2024-01-01", "2024-01-20"),
        days("2024-01-21", "2024-02-29"),
    ]


def test_a_meter_removed_on_the_contracts_last_day_gives_the_final_reading():
    rated = point(end="2024-01-20", meters=[meter({}, removed="2024-01-20", final_reading=2)])
    assert due(rated, "2024-01") == [days("2024-01-01", "2024-01-20")]


def test_a_reading_after_the_contracts_end_adds_no_days():
    assert due(read_on("01-20", "01-31", end="2024-01-20"), "2024-01") == [days("2024-01-01", "2024-01-20")]


@pytest.mark.parametrize(
    ("first", "read", "ends"),
    [
        ("02-01", "01-31", ["01-31", "02-29"]),
        ("01-11", "01-20", ["01-20", "02-29"]),
        ("02-11", "02-10", ["02-29"]),
        ("02-01", "02-20", ["02-20"]),
    ],
)
def test_an_estimate_closes_its_month_unless_the_meter_was_read_on_its_days_of_that_month(first, read, ends):
    unread = meter({f"2024-{read}": 1}, estimates=(estimate("no_access", f"2024-{first}", "2024-02-29"),))
    assert [f"{each.last:%m-%d}" for each in due(point(meters=[unread]), "2024-02")] == ends


def test_unrecorded_use_closes_no_month():
    with pytest.raises(Blocked, match="no reading"):
        due(point(meters=[meter({}, estimates=(estimate("unrecorded", "2024-01-01", "2024-01-31"),))]), "2024-01")


def test_a_held_reading_blocks_the_day_on_which_another_meter_was_read():
    meters = [meter({"2024-01-31": 1}), meter({}, serial="N", held_days=(day("2024-01-31"),))]
    with pytest.raises(Blocked, match="held"):
        due(point(meters=meters), "2024-01")


@pytest.mark.parametrize("life", [{"installed": "2024-02-01"}, {"removed": "2024-01-15"}])
def test_a_due_point_without_a_meter_is_blocked_for_that(life):
    with pytest.raises(Blocked, match="no meter"):
        due(point(meters=[meter({}, **life)]), "2024-01")
