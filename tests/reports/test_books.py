"""The accountant's files and the reconciliation. 1000 m³ cost 1449.96 zł and 333.49 zł of VAT."""

import io
import json
import zipfile
from decimal import Decimal

import openpyxl
import pytest
from django.core.management import CommandError

from backoffice.month_end import month_end_of
from billing.models import Charge, Invoice
from customers.models import Reading
from einvoices.models import Filing, Outage
from payments import interest_notes, posting
from payments.models import LedgerEntry, Payment
from reports.books import handing_over
from reports.models import HandedOver
from reports.reconciling import reconcile
from tests import world
from tests.browsing import words
from tests.reports import readers
from tests.world import bill, day, point

pytestmark = pytest.mark.django_db
needs_schema = pytest.mark.skipif(not readers.VALIDATOR.exists(), reason="the JPK schema is not here")
ODD = 'Kowalski & Syn "<Gaz>", Müller\r\nŐrs Đặng Ø 煤'
APRIL = {"2026-04-30": 1000}


@pytest.fixture(autouse=True)
def seller(db):
    return world.seller(tax_office="0202", email="biuro@example.com")


@pytest.fixture
def export(tmp_path):
    def export(name, month="2026-05"):
        world.command("export_books", name, "--seller", "energomedia", "--month", month, "--output", tmp_path / name)
        return (tmp_path / name).read_bytes()

    return export


def site(readings=APRIL, **details):
    return point(readings, start="2026-04-01", **details)


@pytest.fixture
def may():
    """An invoice with three rates, one without a NIP with its correction, and a forecast."""
    odd = site(of=world.customer(name=ODD, code="kod dłuższy niż dwadzieścia znaków"))
    for rate in (8, 0):
        Charge.objects.create(customer=odd.customer, date=day("2026-04-09"), name="Opłata", net=100, vat_rate=rate)
    plain = site(of=world.customer(nip=""))
    site(cycle_months=3, monthly_forecasts=True, terms={"annual_kwh": 36500}, readings={})
    bill("2026-04", "2026-05-04")
    world.change(Reading.objects.get(meter__point=plain), value=900)
    world.correct("2026-05-20")


@pytest.mark.parametrize(
    ("name", "odd"),
    [
        ("jpk", " ".join(ODD.split())),
        ("optima", " ".join(ODD.split())),
        ("epp", 'Kowalski & Syn "<Gaz>", Müller Őrs Đang O ?'),
    ],
)
def test_each_format_read_back_has_the_registers_sums_and_any_name(may, export, name, odd):
    read, register = getattr(readers, name)(export(name)), {}
    for row in json.loads(world.command("export_data", "vat_register")[0]):
        register.setdefault(row["number"], {})[int(row["vat_rate"])] = Decimal(row["net"]), Decimal(row["vat"])
    assert {number: rates for number, (_buyer, rates) in read.items()} == register
    assert read["FV/ENE/2026/00001"] == (odd, {23: (Decimal("1449.96"), Decimal("333.49")), 8: (100, 8), 0: (100, 0)})
    assert (len(read), sorted(rates[23][0] for _buyer, rates in read.values())[0]) == (4, Decimal("-143.99"))


@needs_schema
@pytest.mark.parametrize(
    "trader", [{}, {"trader_first_name": "Jan", "trader_last_name": "Próbny", "trader_born_on": "1970-01-02"}]
)
@pytest.mark.parametrize("month", ["2026-05", "2026-07"])
def test_the_jpk_of_a_month_and_of_an_empty_one_fits_the_schema(may, seller, export, tmp_path, month, trader):
    world.change(seller, **trader)
    export("jpk", month)
    assert readers.schema_faults(tmp_path / "jpk") == ""


def test_a_correction_cites_its_invoice_and_a_buyer_without_a_nip_is_marked(may, export):
    invoice, correction = (row for row in readers.jpk_rows(export("jpk")) if row["NrKontrahenta"] == "BRAK")
    assert (invoice["DataSprzedazy"], "DataSprzedazy" in correction) == ("2026-04-30", False)
    row = readers.optima_rows(export("optima"))[-1]
    names = ("KOREKTA", "KOREKTA_NUMER", "FINALNY", ".//KIERUNEK", ".//KWOTA_PLAT")
    assert [row.findtext(name) for name in names] == ["Tak", "FV/ENE/2026/00002", "Tak", "rozchód", "177.11"]
    header = next(header for header, _rows in readers.epp_parts(export("epp")) if header[0] == "KFS")
    assert header[7:9] == ["FV/ENE/2026/00002", "20260504000000"]


NUMBER = "5300000001-20260602-0123456789AB-01"


@pytest.mark.parametrize(
    ("filing", "outage", "mark"),
    [
        ({"state": "outside"}, None, "BFK"),
        ({"state": "consumer"}, "failure", "BFK"),
        ({"state": "waiting"}, None, "DI"),
        ({"state": "waiting"}, "unavailable", "DI"),
        ({"state": "waiting"}, "failure", "OFF"),
        ({"state": "accepted", "number": NUMBER, "environment": "production"}, "failure", "NrKSeF"),
        ({"state": "accepted", "number": NUMBER, "environment": "test"}, None, "BFK"),
    ],
)
def test_a_row_has_exactly_one_ksef_mark(export, filing, outage, mark):
    site(), bill("2026-04", "2026-05-04")
    Filing.objects.update(**filing)
    if outage:
        Outage.objects.create(kind=outage, first_day=day("2026-05-04"))
    assert readers.jpk_rows(export("jpk"))[0].keys() & {"NrKSeF", "OFF", "BFK", "DI"} == {mark}


@pytest.mark.parametrize(
    ("details", "month", "said"),
    [
        ({}, "2026-01", "od 02.2026"),
        ({"tax_office": ""}, "2026-05", "kodu urzędu"),
        ({"tax_office": "9999"}, "2026-05", "nie zna"),
        ({"email": ""}, "2026-05", "e-mail"),
    ],
)
def test_a_jpk_that_cannot_be_right_is_refused_and_leaves_no_file(seller, export, tmp_path, details, month, said):
    world.change(seller, **details)
    with pytest.raises(CommandError, match=said):
        export("jpk", month)
    assert not (tmp_path / "jpk").exists()


def months(export):
    return [len(readers.jpk(export("jpk", month))) for month in ("2026-05", "2026-06")]


def test_an_upward_correction_goes_where_the_clerk_says_and_the_accountant_must_be_told(seller, export, clerk):
    site(), bill("2026-04", "2026-05-04")
    world.change(Reading.objects.get(), value=1100)
    (correction,) = world.correct("2026-06-03")
    assert months(export) == [1, 1]
    address = f"/reports/handedover/month/?seller={seller.pk}&month=05.2026"
    assert "brak odpowiedzi" in words(clerk.get(address))
    clerk.post(f"/reports/handedover/place/?invoice={correction.pk}&error=1")
    assert "2Miesiące do ponownego" in words(clerk.get("/"))
    shown = words(clerk.get(address))
    assert ("Wyślij ponownie: JPK_V7M oraz" in shown, "jest nowy w tym miesiącu" in shown) == (True, True)
    assert (months(export), HandedOver.objects.filter(is_outdated=True).count(), world.unreconciled()) == (
        [2, 0],
        0,
        [],
    )
    assert [each.amount for each in reconcile(seller, day("2026-06-01"))[1].findings] == [Decimal("-177.11")]


def test_a_downward_correction_belongs_to_the_month_in_which_ksef_got_it(export):
    site(), bill("2026-04", "2026-05-04")
    world.change(Reading.objects.get(), value=900)
    (correction,) = world.correct("2026-05-29")
    assert months(export) == [2, 0]
    Filing.objects.filter(pk=correction.pk).update(state="accepted", number=NUMBER)
    assert (months(export), world.unreconciled()) == ([1, 1], [])


def test_a_ksef_number_outdates_only_the_files_that_hold_it_and_a_new_invoice_all(seller, export):
    site(), bill("2026-04", "2026-05-04")
    for name in handing_over.FORMATS:
        export(name)
    outdated = HandedOver.objects.filter(is_outdated=True).values_list("format", flat=True)
    Filing.objects.update(state="accepted", number=NUMBER)
    handing_over.compare_recent(day("2026-06-05"))
    assert list(outdated.all()) == ["jpk", "optima"]
    site(), bill("2026-04", "2026-05-06")
    assert outdated.count() == 3
    assert month_end_of(seller, day("2026-05-01")).steps[-1].text == "Zmienił się po przekazaniu."


def test_one_download_has_the_files_the_registers_and_the_documents(may, seller, signed_in):
    world.change(seller, tax_office="")
    answer = signed_in("viewer", sellers=[seller]).post(
        f"/reports/handedover/download/?seller={seller.pk}&month=05.2026"
    )
    archive = zipfile.ZipFile(io.BytesIO(b"".join(answer.streaming_content)))
    folders = [name.rpartition("/")[0] for name in archive.namelist()]
    assert (folders.count("dokumenty"), folders.count("rejestry"), archive.testzip()) == (8, 5, None)
    assert len(readers.epp(archive.read("insert-ENE-2026-05.epp"))) == 4
    assert "kodu urzędu" in archive.read("BRAKI.txt").decode()
    assert sorted(HandedOver.objects.values_list("format", flat=True)) == ["epp", "optima"]


def test_the_receivables_add_up_and_a_difference_leads_to_its_document(seller, clerk):
    buyer = site({**APRIL, "2026-05-31": 2000}).customer
    bill("2026-04", "2026-05-04"), bill("2026-05", "2026-06-02")
    world.imported("payments", "code,customer,date,amount", "W1,K1,2026-05-28,1783.45", "W2,K1,2026-06-05,2000")
    note = interest_notes.issue_interest_note(buyer, day("2026-06-10"), paid_only=True, user=None)
    posting.refund(buyer, Decimal(100), on=day("2026-06-11"), title="Zwrot", user=None)
    Payment.objects.create(code="=W3", seller=seller, date=day("2026-06-12"), amount=5)
    receivables, _register, ksef = reconcile(seller, day("2026-06-01"))
    closing = Decimal("-116.55") + note.amount
    assert [amount for _label, amount in receivables.rows] == [
        0,
        Decimal("1783.45"),
        note.amount,
        -2000,
        100,
        closing,
        0,
    ]
    assert (ksef.difference, [each.name for each in ksef.findings]) == (Decimal("-1783.45"), ["FV/ENE/2026/00002"])

    invoice = Invoice.objects.get(number="FV/ENE/2026/00002")
    LedgerEntry.objects.create(customer=buyer, kind="invoice", date=day("2026-06-02"), amount=7, number=invoice.number)
    address = f"/reports/handedover/reconciliation/?seller={seller.pk}&month=06.2026"
    shown = clerk.get(address)
    assert "Niewyjaśnione: 7,00 zł" in words(shown)
    assert shown.content.decode().count(f"/billing/invoice/{invoice.pk}/change/") == 2
    sheet = openpyxl.load_workbook(io.BytesIO(clerk.get(f"{address}&format=xlsx").content))["Różnice"]
    assert [(row[1].value, row[1].data_type, row[3].value) for row in list(sheet)[1:3]] == [
        (invoice.number, "s", 7),
        ("=W3", "s", 5),
    ]


@pytest.mark.parametrize(
    "page", ["handedover/month", "handedover/reconciliation", "operatorinvoice/compare", "purchase/margin"]
)
def test_a_report_of_another_seller_shows_only_its_form(may, seller, signed_in, page):
    client = signed_in("administrator", sellers=[world.seller("efengaz")])
    shown = client.get(f"/reports/{page}/?seller={seller.pk}&month=05.2026&format=xlsx")
    assert ("seller" in shown.context["filters"].errors, "zł" in words(shown)) == (True, False)
