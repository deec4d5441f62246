import io

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from backoffice.files import moving_in
from common.errors import Refusal
from customers.models import Customer
from tariffs.models import Seller, TariffVersion
from tests.browsing import submit, words

pytestmark = pytest.mark.django_db
PLACE = {"street": "ul. Łąkowa 7", "postal_code": "90-001", "city": "Łódź"}
TERMS = {"calorific_area": "A", "tariff": "nasz", "capacity": 100, "price_kind": "exempt", "start_date": "2024-01-01"}


def rows():
    return {
        "sellers": [
            {"code": "gaz", "name": "Gaz", "nip": "5300000001", "bank_account": "97109010140000000123456780", **PLACE}
        ],
        "price_lists": [
            {
                "seller": "gaz",
                "tariff": "nasz",
                "valid_from": "2024-01-01",
                "group": "W",
                "subscription": 12,
                "price_exempt": 25,
            },
            {"seller": "gaz", "tariff": "efengaz"},
        ],
        "calorific_values": [{"area": "A", "month": "2024-01", "value": 11, "unit": "kWh/m3"}],
        "customers": [{"code": f"K{n}", "seller": "gaz", "name": f"Firma {n}", **PLACE} for n in (1, 2)],
        "points": [{"code": f"P{n}", "customer": f"K{n}", **PLACE, **TERMS} for n in (1, 2)],
        "meters": [
            {"serial": f"M{n}", "point": f"P{n}", "digits": 6, "installed_on": "2024-01-01", "initial_reading": 0}
            for n in (1, 2)
        ],
        "readings": [{"meter": f"M{n}", "date": "2024-01-31", "value": 1000} for n in (1, 2)],
        "external_invoices": [
            {"number": "S/1", "point": "P1", "first_day": "2024-01-01", "last_day": "2024-01-31", "net": 2762}
        ],
    }


def workbook(sheets):
    """The template, filled in under its own headers."""
    book = openpyxl.load_workbook(io.BytesIO(moving_in.template()))
    for kind, records in sheets.items():
        for record in records:
            book[moving_in.SHEETS[kind]].append([record.get(name) for name in moving_in.columns_in(kind)])
    book.save(content := io.BytesIO())
    return content.getvalue()


def test_a_dropped_workbook_brings_a_seller_and_leads_to_the_parallel_run(signed_in):
    client = signed_in("administrator")
    shown = client.post("/files/drop/", {"file": SimpleUploadedFile("a.xlsx", workbook(rows()))}, follow=True)
    assert ("Nowe: 2." in words(shown), Seller.objects.count()) == (True, 0)
    assert "2 762,00 zł2 762,00 zł0,00 zł" in words(submit(client, shown))  # 11 000 kWh × 25 gr + 12 zł
    assert (Customer.objects.count(), TariffVersion.objects.count()) == (2, 2)
    again = moving_in.move_in(workbook(rows()), name="a.xlsx")
    assert ("Nowe: 0. Zmienione: 0." in again.summaries["Odczyty"], TariffVersion.objects.count()) == (True, 2)


def test_every_sheets_problems_are_listed_at_once_without_their_echoes():
    sheets = rows()
    sheets["customers"][0]["nip"] = "123"
    sheets["points"][0]["capacity"] = "dużo"
    sheets["calorific_values"][0]["value"] = 110
    sheets["readings"][1]["value"] = 10**7
    with pytest.raises(Refusal) as refused:
        moving_in.move_in(workbook(sheets), name="a.xlsx")
    assert [reason.rpartition(", kolumna")[0] for reason in refused.value.reasons] == [
        "Ciepło spalania, wiersz 2",
        "Odbiorcy, wiersz 2",
        "Punkty poboru, wiersz 2",
        "Odczyty, wiersz 3",
    ]
    assert not Seller.objects.exists()


def test_a_clerk_cannot_bring_in_a_seller_or_prices(clerk):
    with pytest.raises(Refusal, match="Sprzedawcy: Twoja rola.*\nCenniki: Twoja rola"):
        moving_in.move_in(workbook(rows()), name="a.xlsx", user=clerk.user)
