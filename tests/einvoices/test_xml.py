import json
import shlex
from decimal import Decimal

import pytest
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from lxml import etree

from backoffice.demo.story import fill_demo
from billing.corrections import amending
from billing.documents import issuing, papers
from billing.models import Invoice, NumberSeries
from customers.models import Customer
from einvoices import checking, verification
from einvoices.models import Filing, XmlFile
from tariffs.models import ExciseRate
from tests import world
from tests.einvoices.stand_in import schema
from tests.installation import SHARED


def xml_of(invoice):
    root = etree.fromstring(Filing.objects.get(invoice=invoice).xml.content)
    schema().assertValid(root)
    return root


def texts(root, path):
    return [each.text for each in root.iterfind(".//" + "/".join(f"{{*}}{name}" for name in path.split("/")))]


def billed(**customer):
    world.point({"2024-01-31": 1000}, of=world.customer(**customer))
    return world.bill("2024-01", "2024-02-05")[-1]


def test_an_invoice_has_its_lines_totals_and_meter():
    invoice = billed()
    root = xml_of(invoice)
    assert [texts(root, name)[0] for name in ("P_8B", "P_9A", "P_11", "P_12")] == ["11000", "0.1309", "1439.90", "23"]
    assert [texts(root, name) for name in ("P_13_1", "P_14_1", "P_15")] == [
        [str(invoice.net)],
        [str(invoice.vat)],
        [str(invoice.gross)],
    ]
    assert texts(root, "OkresFa/*") == ["2024-01-01", "2024-01-31"]
    assert any("1000 (" in each for each in texts(root, "Wartosc"))


def test_a_correction_shows_before_and_after_and_totals_the_difference():
    invoice = billed()
    world.read(invoice.customer.points.get(), {"2024-01-31": 900})
    root = xml_of(*world.correct())
    rows = [(texts(row, "P_11")[0], texts(row, "StanPrzed")) for row in root.iter("{*}FaWiersz")]
    assert ("1439.90", ["1"]) in rows and ("1295.91", []) in rows
    assert texts(root, "P_13_1") == ["-143.99"]
    assert texts(root, "DaneFaKorygowanej/*") == ["2024-02-05", invoice.number, "1"]


def test_a_correction_of_the_buyer_keeps_both_versions():
    invoice = billed(name="Stara")
    Customer.objects.update(name="Nowa")
    paper = amending.buyer_correction(invoice, "Nazwa")
    papers.store([paper])
    issuing.issue([paper], world.day("2024-03-01")).require_all()
    root = xml_of(paper.invoice)
    assert [texts(root, f"{each}/*/Nazwa") for each in ("Podmiot2K", "Podmiot2")] == [["Stara"], ["Nowa"]]
    assert texts(root, "P_15") == ["0.00"]


@pytest.mark.parametrize(("kind", "marks", "role"), [("municipal", ["1", "2"], "8"), ("vat_group", ["2", "1"], "10")])
def test_a_unit_is_the_third_party(kind, marks, role):
    address = {f"unit_{name}": value for name, value in world.ADDRESS.items()}
    invoice = billed(name="Gmina", unit_kind=kind, unit_name="Szkoła nr 1", **address)
    root = xml_of(invoice)
    assert texts(root, "JST") + texts(root, "GV") == marks
    assert texts(root, "Podmiot3/Rola") + texts(root, "Podmiot3/*/Nazwa") == [role, "Szkoła nr 1"]
    assert "Szkoła nr 1" in world.printed(invoice)


def test_a_buyer_may_have_no_nip():
    assert texts(xml_of(billed(nip="")), "Podmiot2/*/BrakID") == ["1"]


@pytest.mark.parametrize(
    ("name", "written"),
    [("A & <B> ]]> „C”", "A & <B> ]]> „C”"), ("A\x01\x0bB\x7f\x9f\ufffe\nC", "A B C"), ("ż" * 250, "ż" * 250)],
)
def test_any_name_stays_text(name, written):
    assert texts(xml_of(billed(name=name)), "Podmiot2/*/Nazwa") == [written]


@pytest.mark.parametrize("name", ["ż" * 600, "\x01"])
def test_a_name_that_cannot_be_written_is_refused_before_a_number_is_spent(name):
    world.point({"2024-01-31": 1000})
    (paper,) = papers.load(world.bill("2024-01"))
    paper.invoice.parties["buyer"]["name"] = name
    with pytest.raises(Exception, match="Podmiot2/DaneIdentyfikacyjne/Nazwa"):
        issuing.issue([paper], world.day("2024-02-05")).require_all()
    assert (Invoice.objects.get().number, sum(each.used for each in NumberSeries.objects.all())) == (None, 0)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        (b">1439.90</P_11", b">1439.91</P_11"),
        (b">11000<", b">11001<"),
        (b"<P_14_1>", b"<P_14_1>1"),
        (b"<P_15>", b"<P_15>1"),
    ],
)
def test_wrong_arithmetic_is_caught(right, wrong):
    invoice = billed()
    content = invoice.filing.xml.content
    assert checking.fault_in(content, invoice) is None
    assert "do not add up" in str(checking.fault_in(content.replace(right, wrong), invoice))


def test_the_xml_is_frozen():
    billed()
    with pytest.raises(IntegrityError), transaction.atomic():
        XmlFile.objects.update(sha256="x")


def test_all_of_the_demo_is_valid_with_equal_totals():
    User.objects.create_superuser("supervisor")
    fill_demo(world.day("2026-12-20"))
    world.correct("2026-12-20")
    invoices = Invoice.objects.filter(status="issued")
    assert {each.type for each in invoices} == {"invoice", "forecast", "correction"}
    assert_all_valid_with_equal_totals()


@pytest.mark.parametrize("case", sorted((SHARED / "cases").glob("*/case.json")), ids=lambda case: case.parent.name)
def test_so_is_every_acceptance_case(case, monkeypatch):
    monkeypatch.chdir(case.parent)
    for step in json.loads(case.read_bytes())["steps"]:
        if not step.startswith("migrate"):
            world.command(*shlex.split(step), *["--no-pdf"] * (step.startswith("bill ") and "--no-pdf" not in step))
    assert Invoice.objects.exists() or "complaints" in case.parent.name
    assert_all_valid_with_equal_totals()


def assert_all_valid_with_equal_totals():
    invoices = Invoice.objects.filter(status="issued")
    for invoice in invoices:
        root = xml_of(invoice)
        assert Decimal(*texts(root, "P_15")) == invoice.gross
        assert (
            sum(Decimal(each) for name in ("P_13_1", "P_13_2", "P_13_6_1") for each in texts(root, name)) == invoice.net
        )


def test_verify_catches_an_altered_xml():
    invoice = billed()
    assert list(verification.xml_files()) == []
    altered = XmlFile.of(invoice, invoice.filing.xml.content.replace(b"KodWaluty>PLN", b"KodWaluty>EUR"))
    altered.sha256 = invoice.filing.xml.sha256
    altered.save()
    Filing.objects.update(xml=altered)
    assert [fault.place for fault in verification.xml_files()] == [invoice.number]


@pytest.mark.parametrize(("shown", "amounts"), [(True, ["42.78"]), (False, [])])
def test_excise_is_on_the_heating_line_for_a_customer_who_asked(shown, amounts):
    ExciseRate.objects.create(valid_from=world.day("2024-01-15"), rate=Decimal("1.38"), gj_per_m3=Decimal("0.031"))
    world.point({"2024-01-31": 1000}, of=world.customer(show_excise=shown), terms={"price_kind": "heating"})
    (invoice,) = world.bill("2024-01", "2024-02-05")
    assert texts(xml_of(invoice), "FaWiersz/KwotaAkcyzy") == amounts  # 1,000 m³ × 0.031 GJ × 1.38 zł


@pytest.mark.parametrize(("wrong", "cause"), [("6824515772-12344", "Ostatnia cyfra"), ("6824515773-12346", "NIP")])
def test_an_internal_identifier_needs_its_nip_and_its_check_digit(wrong, cause):
    unit = {"unit_name": "Szkoła", "unit_street": "Długa 1", "unit_postal_code": "90-001", "unit_city": "Łódź"}
    customer = world.customer(unit_kind="municipal", unit_internal_id="6824515772-12343", **unit)
    customer.full_clean()
    customer.unit_internal_id = wrong
    with pytest.raises(ValidationError, match=cause):
        customer.full_clean()
