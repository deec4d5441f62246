from decimal import Decimal

import pytest

from billing import amending, singles
from billing.models import Invoice
from common.errors import Refusal
from tariffs.versions import copy_version
from tests import world
from tests.world import bill, correct, day, nets, point, read

pytestmark = pytest.mark.django_db


def forecast(at, through, on, m3=100):
    return singles.issue_now(at.customer, lambda: singles.forecast(at, day(through), m3=m3), day(on))[0].invoice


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
    singles.issue_now(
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
