"""What the tariffs leave to the contract."""

import pytest

from customers.models import Estimate, Terms
from tests import world
from tests.browsing import fill, submit, words
from tests.world import bill, nets, point, read

pytestmark = pytest.mark.django_db
REASON = "§ 7 ust. 2 umowy"


def unrecorded(clerk, at, **typed):
    address = f"/customers/estimate/unrecorded/?meter={at.meters.get().pk}"
    return fill(clerk, address, first="01.01.2024", last="31.01.2024", **typed)


@pytest.mark.parametrize(
    ("tariff", "typed", "printed", "net"),
    [
        ("energomedia", {"agreed_m3": "500"}, "500 m³", "730.01"),  # 5500 kWh × 13.090 gr + 10.06
        ("federal-mogul", {"agreed_kwh": "5 000"}, "5 000 kWh", "2510.73"),  # 5000 kWh × 49.608 gr + 30.33
        ("efengaz", {"agreed_m3": "0"}, "0 m³", "10.00"),
    ],
)
def test_an_agreed_quantity_takes_the_place_of_the_tariffs_methods_and_its_reason_is_printed(
    clerk, tariff, typed, printed, net
):
    submit(clerk, unrecorded(clerk, point({"2024-01-31": 3}, tariff=tariff), reason=REASON, **typed))
    (invoice,) = bill("2024-01", "2024-02-05")
    assert (str(invoice.net), invoice.periods.get().basis) == (net, "estimated")
    assert f"{printed}, zgodnie z umową ({REASON})" in world.printed(invoice)


def test_an_unread_meter_takes_an_agreed_quantity_until_a_real_reading_settles_it(clerk):
    at = point(tariff="efengaz")
    address = f"/customers/estimate/unread/?meter={at.meters.get().pk}"
    submit(clerk, fill(clerk, address, through="31.01.2024", agreed_m3="500", reason=REASON))
    assert REASON in world.printed(bill("2024-01", "2024-02-05")[0])
    read(at, {"2024-02-29": 1500})
    assert nets(bill("2024-02", "2024-03-05")) == ["760.64", "1511.28"]  # 5500 and 11,000 kWh × 13.648 gr + 10.00


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"reason": ""}, "wymaga uzasadnienia"),
        ({"agreed_kwh": "5500"}, "w m³ albo w kWh"),
        ({"factor": "1,2"}, "nie stosuje się mnożnika"),
        ({"as_correction": "on"}, "nie stosuje się mnożnika"),
        ({"agreed_m3": "-1"}, "większa lub równa 0"),
        ({"agreed_m3": "500,5"}, "po przecinku"),
    ],
)
def test_a_doubtful_agreed_quantity_is_refused(clerk, typed, cause):
    page = unrecorded(clerk, point({"2024-01-31": 3}), **{"agreed_m3": "500", "reason": REASON, **typed})
    assert cause in words(page)
    assert not Estimate.objects.exists()


def change_terms(clerk, at, **typed):
    return words(fill(clerk, f"/customers/terms/add/?point={at.pk}", **typed))


def test_a_capacity_change_inside_a_contract_year_is_saved_with_a_warning_until_it_is_billed(clerk):
    at = point({"2024-01-31": 1000}, tariff="efengaz")
    assert "Moc umowna zmienia się 11.01.2024" in change_terms(clerk, at, valid_from="11.01.2024", capacity="200")
    bill("2024-01", "2024-02-05")
    assert "Moc umowna zmienia się" not in words(clerk.get(f"/customers/point/{at.pk}/change/"))


@pytest.mark.parametrize(
    "typed", [{"valid_from": "01.10.2024", "capacity": "200"}, {"valid_from": "11.01.2024", "price_kind": "heating"}]
)
def test_a_new_contract_year_or_another_change_of_terms_brings_no_warning(clerk, typed):
    assert "Moc umowna zmienia się" not in change_terms(clerk, point(tariff="efengaz"), **typed)
    assert Terms.objects.count() == 2
