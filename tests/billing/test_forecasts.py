from decimal import Decimal

import pytest

from billing.corrections import amending
from billing.models import Invoice
from billing.runs import on_demand
from common.errors import Refusal
from tariffs.versions import copy_version
from tests import world
from tests.world import bill, correct, day, nets, point, read

pytestmark = pytest.mark.django_db


def forecast(at, through, on, m3=100):
    return on_demand.issue_now(at.customer, lambda: on_demand.forecast(at, day(through), m3=m3), day(on))[0].invoice


def new_price(on, price):
    version = copy_version(world.seller().tariffs.get().versions.last(), name="Nowy", valid_from=day(on))
    version.groups.update(price_exempt=Decimal(price))


def test_the_settlement_takes_each_forecast_back_once():
    at = point(cycle_months=3, monthly_forecasts=True, terms={"annual_kwh": 40150})
    bill("2024-01", "2024-02-01"), bill("2024-02", "2024-03-01")
    read(at, {"2024-03-31": 1000})
    invoices = bill("2024-03", "2024-04-02")
    assert [each.type for each in invoices] == ["forecast", "forecast", "invoice"]
    assert nets(invoices) == ["456.43", "427.63", "586.02"]  # 310 m³, 290 m³, and the rest of 1470.08
    assert "Odliczenie prognozy FP/ENE/2024/00002" in world.printed(invoices[-1])
    read(at, {"2024-06-30": 1000})
    assert bill("2024-06", "2024-07-01")[-1].net == Decimal("30.18")


@pytest.mark.parametrize(
    ("tariff", "too_soon", "allowed"),
    [("energomedia", "01-12", "01-15"), ("federal-mogul", "01-12", "01-15"), ("efengaz", "02-07", "02-08")],
)
def test_forecasts_come_no_more_often_than_the_tariff_allows(tariff, too_soon, allowed):
    at = point(tariff=tariff)
    forecast(at, "2024-01-07", "2024-01-08")
    with pytest.raises(Refusal, match="najwcześniej"):
        forecast(at, "2024-01-14", f"2024-{too_soon}")
    assert forecast(at, "2024-01-14", f"2024-{allowed}").sequence == 2


def test_a_tariff_change_reprices_the_forecast_that_it_overlaps_until_that_is_settled():
    at = point(cycle_months=2)
    forecast(at, "2024-01-31", "2024-01-02", m3=310)
    new_price("2024-01-11", "20")
    assert nets(correct("2024-01-20")) == ["159.62"]  # 2310 kWh × (20 − 13.09) gr
    read(at, {"2024-01-10": 100, "2024-02-29": 600})
    assert sum(each.net for each in bill("2024-02", "2024-03-05")) == Decimal("1264.11")  # 143.99 + 1100.00 + 20.12
    new_price("2024-01-21", "10")
    assert [each.corrects.type for each in correct()] == ["invoice"]


def test_a_forecast_can_be_withdrawn_and_is_then_not_taken_back():
    at = point({"2024-01-31": 100})
    withdrawn = forecast(at, "2024-01-31", "2024-01-02")
    on_demand.issue_now(
        at.customer, lambda: amending.cancellation(withdrawn, "Pomyłka", reissue=False), day("2024-01-03")
    )
    assert nets(bill("2024-01", "2024-02-05")) == ["154.05", "-154.05", "154.05"]


def test_a_final_bill_takes_back_a_forecast_for_days_that_never_came():
    at = point({"2024-01-20": 0})
    forecast(at, "2024-01-31", "2024-01-02"), forecast(at, "2024-02-29", "2024-01-10")
    at.end_date = day("2024-01-20")
    at.save()
    bill("2024-01", "2024-02-05")
    assert sum(each.net for each in Invoice.objects.all()) == Decimal("10.06")


def test_the_seven_days_lie_between_the_due_dates():
    at = point()
    assert forecast(at, "2024-01-07", "2024-01-06").due_date == day("2024-01-22")  # from a Saturday
    with pytest.raises(Refusal, match="29.01.2024"):
        forecast(at, "2024-01-14", "2024-01-12")
    world.change(at.customer, payment_days=7)
    with pytest.raises(Refusal, match="29.01.2024"):
        forecast(at, "2024-01-14", "2024-01-15")
    assert forecast(at, "2024-01-14", "2024-01-22").due_date == day("2024-01-29")


def forecast_for_february():
    at = point({"2024-01-31": 1000})
    bill("2024-01", "2024-02-05")
    forecast(at, "2024-02-29", "2024-02-05")
    return at


def test_a_forecast_that_no_settlement_will_take_back_is_corrected_to_zero():
    at = forecast_for_february()
    assert [(each.before, each.after) for each in world.change(at, end_date=day("2024-01-31"))] == [
        (Decimal("154.05"), 0)
    ]
    (zero,) = correct()
    assert (zero.net, zero.vat, world.paid_by(at.customer), world.faults()) == (
        Decimal("-154.05"),
        Decimal("-35.43"),
        "1449.96",
        [],
    )


def test_a_forecast_that_reaches_past_the_end_waits_for_the_final_bill_and_is_repriced_meanwhile():
    at = forecast_for_february()
    assert world.change(at, end_date=day("2024-02-10")) == []
    new_price("2024-02-01", "14.09")
    assert nets(correct("2024-02-12")) == ["11.00"]
    read(at, {"2024-02-10": 1000})
    bill("2024-02", "2024-03-05")
    assert (world.paid_by(at.customer), correct(), world.faults()) == ("1460.02", [], [])


def test_days_can_be_forecast_again_after_their_forecast_was_corrected_to_zero():
    at = forecast_for_february()
    world.change(at, end_date=day("2024-01-31"))
    correct("2024-02-06")
    world.change(at, end_date=None)
    assert forecast(at, "2024-02-29", "2024-02-07").first_day == day("2024-02-01")
    assert (world.paid_by(at.customer), world.faults()) == ("1604.01", [])


@pytest.mark.parametrize("corrects_first", [True, False])
def test_a_forecast_is_never_taken_back_from_another_customer(corrects_first):
    at = point({"2024-01-31": 1000})
    wrong = forecast(at, "2024-01-31", "2024-01-02").customer
    world.change(at, customer=world.customer())
    if corrects_first:
        correct("2024-02-01")
    assert bill("2024-01", "2024-02-05")[-1].net == Decimal("1449.96")
    correct()
    assert (world.paid_by(wrong), world.paid_by(at.customer), world.faults()) == ("0.00", "1449.96", [])


@pytest.mark.parametrize("with_an_older_point", [False, True])
def test_a_forecast_finds_last_years_use_whichever_points_share_its_run(with_an_older_point):
    readings = {"2022-12-31": 900, "2023-12-31": 4550, "2024-06-30": 4550}
    at = point(readings, start="2022-12-01")
    if with_an_older_point:
        point(start="2022-12-01")
    bill("2024-06", "2024-07-05")
    world.change(at, cycle_months=6, monthly_forecasts=True)
    assert bill("2024-07")[-1].periods.get().m3 == 310  # 3650 m³ × 31 ÷ 365
