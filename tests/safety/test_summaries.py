"""The summaries that triggers keep follow every change at once, and `verify` notices if they do not."""

from decimal import Decimal

import pytest
from django.core.management import call_command
from django.db import connection
from hypothesis import given, settings
from hypothesis import strategies as st

from billing.models import SalesTally
from billing.statistics import sales_by_month
from common import counting
from common.days import add_months
from common.summaries import keeping
from config.month_end import month_end_of
from customers.areas import areas_supplied
from customers.models import Meter, Point, Reading, ReadMonths
from customers.summaries import MonthsRead
from customers.unread import unread_meters
from einvoices.models import Filing, FilingTally
from tests import world
from tests.billing.test_histories import undone_afterwards
from tests.browsing import words
from tests.safety.test_verify import faults
from tests.world import day

pytestmark = pytest.mark.django_db

JANUARY = day("2024-01-01")


def unread(month):
    return [row.meter.serial for row in unread_meters(day(f"{month}-01"))]


def step(title, month=JANUARY):
    return next(each.text for each in month_end_of(world.seller(), month).steps if each.title == title)


def test_the_count_of_unread_meters_falls_with_a_reading_and_rises_when_it_is_deleted():
    first, _second = world.point(), world.point()
    assert step("Odczyty").endswith(": 2.")
    world.read(first, {"2024-01-31": 100})
    assert step("Odczyty").endswith(": 1.")
    Reading.objects.all().delete()
    assert step("Odczyty").endswith(": 2.")


def test_counting_unread_meters_stops_at_the_cap_and_says_so(monkeypatch, clerk):
    monkeypatch.setattr(counting, "CAP", 2)
    for _ in range(4):
        world.point()
    assert step("Odczyty").endswith(f": {counting.MoreThan(3)}.")
    assert f"{counting.MoreThan(3)}" in words(clerk.get("/customers/reading/sheet/?month=01.2024"))


def test_a_month_skipped_between_two_readings_is_unread():
    world.point({"2024-01-31": 100, "2024-03-31": 300})
    assert [unread(month) for month in ("2024-01", "2024-02", "2024-03", "2024-04")] == [[], ["M1"], [], ["M1"]]


def test_unread_meters_follow_a_renamed_point_and_a_meter_moved_to_another_seller():
    first, _second, other = world.point(), world.point(), world.point(tariff="efengaz")
    Point.objects.filter(pk=first.pk).update(code="Z")
    assert unread("2024-01") == ["M2", "M3", "M1"]
    Meter.objects.filter(serial="M1").update(point=other)
    assert unread("2024-01") == ["M2", "M1", "M3"]
    assert unread_meters(JANUARY).filter(seller=other.customer.seller).count() == 2


DAYS = st.builds(
    lambda month, number: add_months(day("2024-11-01"), month).replace(day=number), st.integers(0, 4), st.integers(1, 2)
)


@settings(max_examples=100)
@given(st.lists(st.tuples(st.sampled_from(["add", "add", "delete", "move", "rebuild"]), DAYS, DAYS), max_size=12))
def test_a_meter_is_unread_in_just_the_months_without_a_reading_whatever_was_done(changes):
    with undone_afterwards():
        meter = world.point().meters.get()
        for action, on, other in changes:
            if action == "add":
                Reading.objects.get_or_create(meter=meter, date=on, value=1)
            elif action == "delete":
                meter.readings.filter(date=on).delete()
            elif action == "rebuild":
                ReadMonths.objects.all().delete()
                MonthsRead().fill()
            elif not meter.readings.filter(date=other).exists():
                meter.readings.filter(date=on).update(date=other)
        months = [add_months(day("2024-10-01"), place) for place in range(7)]
        read = set(meter.readings.dates("date", "month"))
        assert {month for month in months if not unread_meters(month).exists()} == read
        assert not list(MonthsRead().wrong_places())


def test_only_the_areas_that_the_seller_supplies_in_the_month_need_a_calorific_value():
    for area in "BAB":
        world.point(calorific_area=area)
    world.point(calorific_area="C", start="2024-02-01")
    world.point(calorific_area="D", tariff="efengaz")
    assert sorted(areas_supplied(world.seller(), JANUARY)) == ["A", "B"]


def test_sales_by_month_follow_invoices_and_their_corrections():
    first = world.point({"2024-01-31": 1000})
    world.point({"2024-01-31": 500})
    invoices = world.bill("2024-01", "2024-02-05")
    world.read(first, {"2024-01-31": 900})
    invoices += world.correct()
    kwh, net = sales_by_month([world.seller()])[JANUARY]
    assert kwh == (900 + 500) * 11
    assert net == sum(invoice.net for invoice in invoices)
    assert sales_by_month([world.seller("efengaz")]) == {}


def test_the_month_end_counts_filings_as_they_move():
    for _ in range(3):
        world.point({"2024-01-31": 1000})
    invoices = world.bill("2024-01", "2024-02-05")
    Filing.objects.update(state="waiting", is_released=False)
    assert step("KSeF").endswith(": 3.")
    invoices[0].filing.change(state="accepted", is_released=True)
    assert step("KSeF").endswith(": 2.")
    assert month_end_of(world.seller(), JANUARY).steps[-1].text.endswith(": 1.")
    assert dict(FilingTally.objects.by("state")) == {"waiting": 2, "accepted": 1}


@pytest.mark.parametrize(
    ("model", "damage"),
    [(SalesTally, {"net": Decimal(1)}), (FilingTally, {"filings": 2}), (ReadMonths, {"last_month": 2024 * 12 + 2})],
)
def test_a_damaged_summary_is_found_and_rebuilding_mends_it(model, damage):
    world.point({"2024-01-31": 1000})
    world.bill("2024-01", "2024-02-05")
    model.objects.update(**damage)
    assert f"the summary {model._meta.db_table} differs" in faults()
    connection.check_constraints()  # PostgreSQL drops no trigger while checks are pending
    world.command("rebuild_summaries")
    assert world.command("verify")[1] == ""


def test_migrating_puts_missing_triggers_back_and_catches_up_with_what_they_missed():
    keeping.remove_triggers()
    world.point()
    assert "this trigger, which keeps a summary, is missing" in faults()
    connection.check_constraints()
    call_command("migrate", verbosity=0)
    assert unread("2024-01") == ["M1"]
