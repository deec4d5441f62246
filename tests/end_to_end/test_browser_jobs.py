"""Each daily job from the dashboard to its result, within its clicks and fields, and sound for a screen reader."""

import pytest

from tests.browsing import press
from tests.end_to_end.desk import Desk, grave_problems
from tests.installation import Installation, wait_until
from tests.letters.smtp import MailServer

ADDRESS = {"street": "ul. Łąkowa 7", "postal_code": "90-001", "city": "Łódź"}
OFFICE = """
from tests.world import *
from letters.models import Mail
from billing.runs import closing
seller(has_portal=True, email="biuro@example.com")
point({"2024-01-31": 1000, "2024-02-29": 2500}, of=customer(name="Piekarnia Kłos"))
point({"2024-01-31": 1000, "2024-02-29": 2000}, of=customer(name="Pralnia Biel"))
point({"2024-01-31": 1000, "2024-02-29": 2000}, of=customer(name="Hotel Sen"))
bill("2024-01", "2024-02-05"), bill("2024-02", "2024-03-05")
closing.close(seller().runs.first(), user=None)
Customer.objects.filter(code="K1").update(email_invoices=True)
CalorificValue.objects.filter(month="2024-03-01").delete()
"""


@pytest.fixture(scope="module")
def billed(migrated, tmp_path_factory):
    """Three customers with January and February billed: 1783.45 zł for 1000 m³."""
    original = Installation(tmp_path_factory.mktemp("billed"), like=migrated)
    original.python(OFFICE)
    yield original
    original.remove()


@pytest.fixture
def office(billed, tmp_path):
    copy = Installation(tmp_path / "office", like=billed)
    yield copy
    copy.remove()


@pytest.fixture
def desk(office, page):
    with office.serving() as address:
        yield (desk := Desk(page, address))
    assert desk.problems == []


pytestmark = pytest.mark.xdist_group("jobs")


def test_an_empty_installation_gives_its_first_pdf_in_15_clicks_and_25_fields(installation, page):
    with installation.serving() as address:
        desk = Desk(page, address)
        desk.press("Zacznij")
        desk.type(name="Gaz Łódzki", nip="530-000-00-01", bank_account="97 1090 1014 0000 0001 2345 6780", **ADDRESS)
        desk.press("Zapisz", "Zacznij")
        desk.type(valid_from="01.01.2024", price_heating="25,5", subscription="12")
        desk.press("Zapisz", "Zacznij")
        desk.type(name="Piekarnia Żółć", nip="5210000003", **ADDRESS, point_code="P1", point_calorific_area="A1")
        desk.type(contract_start_date="01.01.2024", terms_capacity="110", meter_serial="M1", meter_digits="6")
        desk.type(meter_initial_reading="1000", reading_date="31.01.2024", reading_value="2000")
        desk.press("Zapisz", "Zacznij")
        desk.type(value="39,6")
        desk.press("Zapisz", "Zacznij", "Wystaw", "Wystawione faktury: 1", "FV/GAZ/")
        # 11 000 kWh × 25.5 gr + 12 zł = 2817 zł, and 647.91 zł of VAT.
        assert "Do zapłaty 3 464,91 zł" in desk.download("Pobierz PDF")
        assert (desk.clicks, desk.fields, desk.problems) == (13, 24, [])


def test_a_new_customer_with_contract_point_meter_and_reading_takes_one_page(desk, office):
    desk.press("Nowy odbiorca")
    desk.type(name="Cukiernia Lukier", nip="5210000003", **ADDRESS, point_code="P9", contract_start_date="01.03.2024")
    desk.type(terms_capacity="100", terms_price_kind="opałowa", meter_serial="M1", meter_digits="6")
    desk.type(meter_initial_reading="70", reading_date="31.03.2024", reading_value="570")
    desk.press("Zapisz")
    assert office.count("customers_customer") == 3  # the meter's number is taken, and nothing is half stored
    desk.type(meter_serial="M9")
    desk.press("Zapisz")
    assert len(desk.forms) == 1
    assert "Cukiernia Lukier (K00004)" in desk.text
    assert office.sql(
        "SELECT p.code, p.city, m.initial_reading, r.value FROM customers_reading r JOIN customers_meter m "
        "ON m.id = r.meter_id JOIN customers_point p ON p.id = m.point_id WHERE m.serial = 'M9'"
    ) == [("P9", "Łódź", 70, 570)]


def test_a_clean_month_goes_from_the_operators_file_to_sent_invoices_in_8_clicks(office, page):
    mail = MailServer()
    mail.start()
    rows = "".join(f"P{number},202404010600+02,3200\n" for number in (1, 2, 3))
    try:
        with office.serving(EMAIL_URL=f"smtp://127.0.0.1:{mail.port}") as address:
            desk = Desk(page, address)
            desk.drop("osd.csv", f"LOC_ID,DTM_163,QTY_86\n{rows}".encode())
            assert "LOC_ID P1 · P2 · P3" in desk.text
            desk.press("Importuj", "Wpisz")
            desk.type(value="11")
            desk.press("Zapisz", "Przelicz")
            # 700 m³ and twice 1200 m³: 1252.13 zł and 2137.67 zł each.
            assert "Ile 3 Na kwotę 5 527,47 zł W tym e-mailem 1" in desk.text
            desk.press("Wystaw")
            wait_until(lambda: office.count("letters_mail WHERE state = 'sent'"))
            printed = desk.download("Drukuj")
            assert ["Kłos" in printed, "Biel" in printed, "Sen" in printed] == [False, True, True]
            desk.press("Wysłane pocztą")
            assert "Wszystkie wysłane" in desk.text
            assert (desk.clicks, desk.problems) == (8, [])
    finally:
        mail.stop()


def test_what_is_owed_and_why_takes_one_search_and_one_click(desk):
    desk.search("łódź")
    desk.press("Piekarnia Kłos")
    assert (desk.searches, desk.clicks) == (1, 1)
    assert "4 452,44 zł" in desk.text  # 1783.45 + 2668.99
    assert "+719,95 zł netto: zużycie +719,95 zł, cena 0,00 zł, inne opłaty 0,00 zł" in desk.text


def test_a_wrong_reading_becomes_its_issued_correction_in_6_clicks(desk):
    desk.search("M2")
    desk.press("29.02.2024")
    desk.type(value="1900")
    desk.press("Zapisz", "Zapisz i przygotuj korekty", "Przejrzyj korekty", "Wystaw")
    assert desk.clicks + desk.searches == 6
    assert "Zmniejszenie należności 177,11 zł" in desk.download("Pobierz PDF")  # 1783.45 − 1606.34


def test_a_contracts_end_and_its_final_bill_take_one_page(desk, office):
    office.sql("INSERT INTO tariffs_calorificvalue (area, month, value, unit) VALUES ('A', '2024-03-01', 11, 'kWh/m3')")
    desk.search("P3")
    desk.press("Zakończ umowę")
    desk.type(last_day="15.03.2024", meter_3="2500")
    desk.press("Podgląd")
    assert ("897,91 zł" in desk.text, office.count("customers_reading")) == (True, 6)  # (719.95 + 10.06) × 1.23
    assert desk.page.url.endswith("/end-contract/?point=3")
    desk.press("Zakończ i wystaw")
    assert len(desk.forms) == 1
    text = desk.download("Pobierz PDF")
    assert ("rozliczenie końcowe" in text, "Do zapłaty 897,91 zł" in text) == (True, True)


def test_a_statements_unmatched_lines_are_settled_with_one_click_each(desk, office):
    account = office.sql("SELECT bank_account FROM tariffs_seller")[0][0]
    lines = "".join(
        f":61:2403100310C{amount}NTRFNONREF//R{number}\n:86:020~20za gaz~32{sender}\n"
        for number, (amount, sender) in enumerate([("1783,45", "PRALNIA BIEL"), ("100,00", "HOTEL SEN")])
    )
    statement = f":20:1\n:25:/PL{account}\n:28C:1\n:60F:C240310PLN0,00\n{lines}:62F:C240310PLN1883,45\n"
    desk.drop("wyciag.sta", statement.encode())
    desk.press("Importuj")
    before = desk.clicks
    desk.press("Pralnia Biel", "Hotel Sen")
    assert desk.clicks - before == 2
    assert {each["customer"]: each["balance"] for each in office.export("balances")} == {
        "K1": "4452.44",
        "K2": "1783.45",
        "K3": "3466.90",
    }


def test_the_menu_and_the_filters_work_by_keyboard_at_768_px(desk):
    page = desk.page
    page.set_viewport_size({"width": 768, "height": 768})
    page.focus(".gz-nav-toggle"), page.keyboard.press("Enter")
    page.locator(".gz-nav").wait_for()
    assert page.locator(".gz-nav").evaluate("menu => menu.scrollHeight <= menu.clientHeight")
    page.goto(f"{desk.address}/billing/invoice/")
    page.locator("summary", has_text="Miesiąc wystawienia").focus()
    with page.expect_navigation():
        (
            page.keyboard.press("Enter"),
            page.keyboard.press("Tab"),
            page.keyboard.press("Tab"),
            page.keyboard.press("Enter"),
        )
    assert "Wystawione brutto 6 235,89 zł" in desk.text  # March's: 2668.99 + 2 × 1783.45
    assert page.evaluate("document.documentElement.scrollWidth") <= 768
    assert grave_problems(page) == []
    page.evaluate("document.querySelector('#content').append(document.createElement('select'))")
    assert [rule for _page, rule, _markup in grave_problems(page)] == ["select-name"]


def test_the_customers_pages_are_sound_on_a_telephone(desk, office):
    page, home = desk.page, f"{desk.address}/klient/ene/"
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto(home)
    problems = grave_problems(page)
    page.fill("[name=email]", "k1@example.com")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    body = wait_until(lambda: office.sql("SELECT body FROM letters_mail"))[0][0]
    page.goto(next(word for word in body.split() if word.startswith("http")))
    problems += grave_problems(page)
    press(page, "")
    assert "Do zapłaty 4 452,44 zł" in desk.text
    for address in [*page.locator("nav a").evaluate_all("links => links.map(link => link.href)"), None]:
        page.goto(address) if address else press(page, "")
        problems += grave_problems(page)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert problems == []
