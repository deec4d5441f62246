"""Searching and counting in long lists."""

import pytest
from django.contrib import admin

from common.admin import base
from common.db import counting
from customers.models import Customer, Reading
from tests import world
from tests.browsing import words

pytestmark = pytest.mark.django_db


@pytest.fixture
def bakeries():
    for name, city in (("Piekarnia Żółć", "Łódź"), ("Piekarnia 100%", "Kutno"), ("Pralnia <b>", "Łódź")):
        world.point({"2024-01-31": 1000}, of=world.customer(name=name, city="Płock"), city=city)


def found(client, address):
    return [str(record) for record in client.get(address).context["cl"].result_list]


def test_a_search_finds_every_word_with_or_without_polish_letters(clerk, bakeries):
    expected = {
        "PIEKARNIA": ["M1", "M2"],
        "lodz": ["M1", "M3"],
        "piekarnia ŁÓDŹ": ["M1"],
        "m3 lodz lodz": ["M3"],
        "pralnia kutno": [],
        "%25": ["M2"],
        "nic": [],
    }
    for typed, serials in expected.items():
        assert found(clerk, f"/customers/meter/?q={typed}") == serials
        assert sorted(found(clerk, f"/customers/reading/?q={typed}")) == [f"{each} 31.01.2024" for each in serials]


def test_invoices_and_filings_are_found_only_among_the_users_sellers(signed_in, bakeries):
    world.point({"2024-01-31": 1000}, of=world.customer("efengaz", name="Pralnia obca"))
    third = next(each.number for each in world.bill("2024-01", "2024-02-05") if each.customer.code == "K3")
    clerk = signed_in("clerk", sellers=[world.seller()])
    assert found(clerk, "/billing/invoice/?q=pralnia") == [third]
    assert found(clerk, "/einvoices/filing/?q=00003") == [third]


def test_a_count_stops_at_its_cap_and_every_page_can_still_be_reached(monkeypatch, clerk):
    monkeypatch.setattr(base, "FILTERED_CAP", 3)
    monkeypatch.setattr(counting, "CAP", 3)
    listing = admin.site.get_model_admin(Reading)
    monkeypatch.setattr(listing, "list_per_page", 2)
    world.point({f"2024-01-0{number}": number for number in range(1, 8)})
    assert "Razem: 7" in words(clerk.get("/customers/reading/"))
    first = words(clerk.get("/customers/reading/?q=m1"))
    assert f"Razem: {counting.MoreThan(4)}" in first
    assert first.count(str(counting.MoreThan(4))) == 3  # also where all are offered for an action, and selected
    assert found(clerk, "/customers/reading/?q=m1&p=2") == ["M1 05.01.2024", "M1 04.01.2024"]
    assert found(clerk, "/customers/reading/?q=m1&p=4") == ["M1 01.01.2024"]
    assert "Razem: 7" in words(clerk.get("/customers/reading/?q=m1&p=4"))


def test_a_page_keeps_the_order_that_was_asked_for(monkeypatch, clerk, bakeries):
    monkeypatch.setattr(admin.site.get_model_admin(Customer), "list_per_page", 2)
    assert [each[-3:-1] for each in found(clerk, "/customers/customer/?o=-2")] == ["K3", "K2"]


def test_a_list_and_the_log_of_changes_narrow_to_a_sellers_rows(signed_in):
    world.point(), world.point(tariff="efengaz")
    assert found(signed_in("clerk"), f"/customers/meter/?of_seller={world.seller().pk}") == ["M1"]
    log = words(signed_in("clerk", sellers=[world.seller()]).get("/changes/"))
    assert ("Gazomierz M1" in log, "Gazomierz M2" in log) == (True, False)
