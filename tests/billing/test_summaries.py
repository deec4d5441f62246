"""The dashboard's figures follow every change at once, and `verify` notices if they do not."""

from decimal import Decimal

import pytest

from backoffice.month_end import month_end_of
from billing.analysis.statistics import sales_by_month
from billing.models import SalesTally
from common.db import counting
from customers.models import Meter, Point, Reading, ReadMonths
from customers.unread import areas_supplied, meters_unread
from einvoices.models import Filing, FilingTally
from tests import world
from tests.billing.test_verify import faults
from tests.browsing import words
from tests.world import day

pytestmark = pytest.mark.django_db

JANUARY = day("2024-01-01")


def unread(month):
    return [meter.serial for meter in meters_unread(day(f"{month}-01"))]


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
    assert meters_unread(JANUARY).filter(point__customer__seller=other.customer.seller).count() == 2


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
    assert step("Doręczenie") == "Do wydruku i wysyłki: 1. Czeka na e-mail lub KSeF: 2."
    world.command("rebuild_summaries")
    assert dict(FilingTally.objects.by("state")) == {"waiting": 2, "accepted": 1}


def test_a_damaged_summary_is_found_and_rebuilding_mends_it():
    world.point({"2024-01-31": 1000, "2024-03-31": 2000, "2024-04-30": 3000})
    world.bill("2024-01", "2024-02-05")
    SalesTally.objects.update(net=Decimal(1))
    assert "the summary billing_salestally differs" in faults()
    world.command("rebuild_summaries")
    assert world.command("verify")[1] == ""
    assert ReadMonths.objects.values_list("first_month", "last_month").get() == (2024 * 12 + 3, 2024 * 12 + 4)
