"""What the tariffs ask of contracts as a whole."""

import pytest

from billing.models import Fix
from common.errors import Refusal
from customers.models import Meter, Point
from tests import world
from tests.browsing import words

pytestmark = pytest.mark.django_db
HEAD = "code,customer,street,postal_code,city,calorific_area,"
HEAD += "tariff,capacity,price_kind,start_date,annual_kwh,individual_price"


def row(code, annual_kwh, price="", customer="K1", tariff="energomedia"):
    return f"{code},{customer},ul. Polna 1,90-001,Łódź,A,{tariff},500,exempt,2024-01-01,{annual_kwh},{price}"


def test_an_individual_price_counts_the_customers_points_further_down_the_file():
    world.customer(), world.customer()
    with pytest.raises(Refusal, match="20.000 MWh"):
        world.imported("points", HEAD, row("A", 12_000_000, 12), row("B", 9_000_000, customer="K2"))
    world.imported("points", HEAD, row("A", 12_000_000, 12), row("B", 9_000_000))
    at = Point.objects.get(code="A")
    Meter.objects.create(serial="M", point=at, digits=8, installed_on=at.start_date, initial_reading=0)
    world.read(at, {"2024-01-31": 1000})
    assert world.nets(world.bill("2024-01", "2024-02-05")) == ["1512.65"]  # 11,000 kWh × 12 gr + 192.65
    world.imported("points", HEAD, row("B", 8_000_000))
    assert (Fix.objects.get().state, world.faults()) == ("blocked", [])


@pytest.mark.parametrize(("tariff", "is_warned"), [("efengaz", True), ("federal-mogul", True), ("energomedia", False)])
def test_a_point_without_distribution_is_saved_with_a_warning_where_the_tariff_bills_it(clerk, tariff, is_warned):
    world.customer(tariff)
    warnings = world.imported("points", HEAD, row("A", "", tariff=tariff), row("B", "", tariff=tariff)).warnings
    assert [each.endswith("nie ma taryfy dystrybucyjnej. Wiersze: 2, 3") for each in warnings] == [True] * is_warned
    at = Point.objects.first()
    assert ("nie ma taryfy dystrybucyjnej" in words(clerk.get(f"/customers/point/{at.pk}/change/"))) == is_warned
    at.terms.update(distribution_tariff=world.operator())
    assert "nie ma taryfy dystrybucyjnej" not in words(clerk.get(f"/customers/point/{at.pk}/change/"))
