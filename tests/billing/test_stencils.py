"""A stencilled invoice must be the page that WeasyPrint makes whole from the same HTML."""

import io
import re

import openpyxl
import pypdfium2
import pytest
import zxingcpp
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from PIL import Image, ImageChops, ImageFilter
from pypdf import PdfReader

from billing.documents import papers
from billing.printing import documents
from common.printing import pdf
from common.printing.pictures import qr_code
from common.printing.stencils import cutting, filling
from common.printing.stencils.blanks import Unfit
from tariffs.sellers import store_logo
from tests import world
from tests.world import bill, point

pytestmark = pytest.mark.django_db

# A PDF gives widths in thousandths of an em, so over a long line the two drift apart by up to a third of a mm.
NEAR_POINTS = 1
KSEF_CODE = {"picture": qr_code("https://example.com/a"), "heading": "Sprawdź", "caption": "OFFLINE", "text": "adres"}
LONG_NAME = "Samodzielny Publiczny Zakład Opieki Zdrowotnej imienia Świętej Łucji & „Żółć” w Pątnowie pod Łodzią"


def html_of(invoice, extras=None):
    return documents.html_of(papers.load([invoice])[0], extras)


def breaking_only_at_spaces(html):
    """WeasyPrint also breaks a line after a slash or a dash, and a stencil does not."""
    return re.sub(r">[^<]+", lambda text: re.sub("[/–-]", "1", text[0]), html)


def letters(page):
    """Each visible letter's places on the page."""
    text, found = page.get_textpage(), {}
    for place in range(text.count_chars()):
        if (letter := text.get_text_range(place, 1)).strip():
            found.setdefault(letter, []).append(text.get_charbox(place))
    return found


def picture(page, scale=2):
    return page.render(scale=scale).to_pil().convert("RGB")


def assert_same_pages(html):
    html = breaking_only_at_spaces(html)
    ours, whole = (pypdfium2.PdfDocument(make(html)) for make in (filling.stencilled, pdf.from_html))
    for page, expected_page in zip(ours, whole, strict=True):
        found, expected = letters(page), letters(expected_page)
        assert {key: len(boxes) for key, boxes in found.items()} == {key: len(boxes) for key, boxes in expected.items()}
        for letter, boxes in expected.items():
            for box in boxes:
                assert any(other == pytest.approx(box, abs=NEAR_POINTS) for other in found[letter]), (letter, box)
        blurred = (picture(each).filter(ImageFilter.BoxBlur(4)) for each in (page, expected_page))
        assert max(most for _least, most in ImageChops.difference(*blurred).getextrema()) < 40
    return len(ours)


def test_an_invoice_with_a_logo_a_chart_and_a_ksef_code_is_the_same_page():
    logo = io.BytesIO()
    Image.new("RGB", (600, 200), "teal").save(logo, "PNG")
    world.seller(logo=store_logo(logo.getvalue()), footer="KRS 0000000000 {0} {kapitał} 5 000 zł")
    readings = {"2023-11-30": 700, "2023-12-31": 1000, "2024-01-31": 2000}
    terms = {"distribution_tariff": world.operator(), "heating_share": 30}
    point(readings, of=world.customer(name=LONG_NAME), start="2023-11-01", capacity=500, terms=terms)
    assert assert_same_pages(html_of(bill("2024-01", "2024-02-05")[-1], {"codes": [KSEF_CODE]})) == 1


def test_both_ksef_codes_fit_on_the_page_of_a_comprehensive_invoice():
    point({"2024-01-31": 1000}, capacity=500, terms={"distribution_tariff": world.operator()})
    assert assert_same_pages(html_of(bill("2024-01", "2024-02-05")[0], {"codes": [KSEF_CODE] * 2})) == 1


def test_a_draft_and_a_correction_are_the_same_pages():
    at = point({"2024-01-31": 1000})
    assert_same_pages(html_of(bill("2024-01")[0]))
    bill("2024-01", "2024-02-05")
    world.read(at, {"2024-01-31": 900})
    assert_same_pages(html_of(world.correct()[0]))


def test_a_collective_invoice_breaks_into_the_same_pages():
    owner = world.customer(collective=True)
    for _ in range(4):
        point({"2024-01-31": 1000}, of=owner)
    assert assert_same_pages(html_of(bill("2024-01", "2024-02-05")[0])) > 1


WORDS = st.lists(st.text("ałŻWi1", min_size=1, max_size=12), min_size=1, max_size=25).map(" ".join)


@settings(max_examples=12, phases=[Phase.generate])
@given(before=WORDS, bold=WORDS, cell=WORDS)
def test_any_words_break_and_align_as_weasyprint_does_it(before, bold, cell):
    assert_same_pages(
        f'<html lang="pl"><body><p>{before} <b>{bold}</b> koniec</p><h3>{before}</h3>'
        f'<table><tr><td class="l">{bold}<td class="w56">{cell}</table><p>dalej</p>'
    )


def test_invoices_of_one_shape_share_one_layout_and_nothing_else(monkeypatch):
    point({"2024-01-31": 1000}, of=world.customer(name="Pierwsza"))
    point({"2024-01-31": 2000}, of=world.customer(name="Druga"))
    first, second = bill("2024-01", "2024-02-05")
    world.printed(first)
    monkeypatch.setattr(cutting.pdf, "laid_out", None)
    text = world.printed(second)
    # (2000 m³ × 11 kWh × 0.1309 zł + 10.06 zł) × 1.23
    assert "Druga" in text and "3 554,53 zł" in text and "FV/ENE/2024/00002, 1/1" in text
    assert "Pierwsza" not in text and first.number not in text
    assert (
        PdfReader(io.BytesIO(documents.pdf_of(second)), strict=True).metadata.title == "Faktura VAT FV/ENE/2024/00002"
    )


def test_the_printed_payment_code_scans():
    point({"2024-01-31": 1000})
    (invoice,) = bill("2024-01", "2024-02-05")
    (code,) = zxingcpp.read_barcodes(picture(pypdfium2.PdfDocument(documents.pdf_of(invoice))[0], scale=3))
    seller = invoice.seller
    # (1439.90 zł + 10.06 zł) × 1.23
    assert code.text == f"{seller.nip}|PL|{seller.bank_account}|178345|Energomedia sp. z o.|FV/ENE/2024/00001|||"


@pytest.mark.parametrize("name", ["ТОВ Пекарня", "Gaz ≠1≠ spółka", "Ż" * 150])
def test_a_name_that_no_stencil_takes_is_still_printed_whole(name):
    point({"2024-01-31": 1000}, of=world.customer(name=name))
    (invoice,) = bill("2024-01", "2024-02-05")
    with pytest.raises(Unfit):
        filling.stencilled(html_of(invoice))
    assert name.replace(" ", "") in world.printed(invoice).replace(" ", "")


def test_hidden_text_is_not_printed():
    html = '<html lang="pl"><body><p>jawne</p><p style="visibility:hidden">ukryte</p>'
    assert "ukryte" not in (text := world.text_of(filling.from_html(html)))
    assert "jawne" in text


def test_stencils_can_be_turned_off(settings, monkeypatch):
    settings.STENCILS = False
    monkeypatch.setattr(filling, "stencilled", None)
    point({"2024-01-31": 1000})
    assert "1 783,45 zł" in world.printed(bill("2024-01", "2024-02-05")[0])


@pytest.mark.django_db
def test_a_large_collective_invoice_sums_up_first_and_is_set_as_weasyprint_sets_it(clerk):
    buyer = world.customer(collective=True)
    for number in range(1, 41):
        world.point({"2024-01-31": 1000}, of=buyer, street="ul. Bardzo Długa" * (1 + number % 5))
    (invoice,) = world.bill("2024-01", "2024-02-05")
    markup = documents.html_of(papers.load([invoice])[0])
    stencilled, whole = (
        [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(each)).pages]
        for each in (filling.stencilled(markup), pdf.from_html(markup))
    )
    assert [sorted(page.replace(" ", "")) for page in stencilled] == [sorted(page.replace(" ", "")) for page in whole]
    assert all(
        each in stencilled[0] for each in ("71 338,03 zł", "Zestawienie punktów", f"1/{len(whole)}")
    )  # 40 × 1449.96 × 1.23
    text = " ".join(stencilled)
    assert (text.count("11 000 kWh 1 449,96 zł"), text.count("JAK TO POLICZYLIŚMY")) == (40, 40)
    assert text.index("Razem 440 000 kWh 57 998,40 zł") < text.index("Punkt poboru P1,")
    book = openpyxl.load_workbook(io.BytesIO(clerk.get(f"/billing/invoice/{invoice.pk}/workbook/").content))
    assert [[row[-1] for row in list(sheet.values)[1:]] for sheet in book] == [
        [1449.96] * 40,
        [1439.9, 10.06] * 40,
        [1000] * 40,
    ]
