import io
from decimal import Decimal

import pytest
from PIL import Image
from pypdf import PdfReader

from billing.models import InvoiceFile
from billing.printing import documents
from common.printing import pdf
from common.printing.amounts import in_words, payment_code
from tariffs.sellers import store_logo
from tests import world
from tests.world import bill, point

pytestmark = pytest.mark.django_db


def pages(invoice):
    return PdfReader(io.BytesIO(documents.pdf_of(invoice))).pages


def test_the_invoice_shows_all_that_the_law_and_the_tariff_ask_on_one_page():
    owner = world.customer(show_excise=True)
    point(
        {"2023-01-31": 500, "2023-12-31": 1000, "2024-01-31": 2000},
        of=owner,
        start="2023-01-01",
        terms={"price_kind": "heating"},
    )
    invoice = bill("2024-01", "2024-02-05")[-1]
    text = world.printed(invoice)
    for expected in (
        "Faktura VAT",
        "FV/ENE/2024/00003",
        "Data wystawienia: 05.02.2024",
        "01.01.2024–31.01.2024",
        f"NIP {owner.nip}",
        f"NIP {owner.seller.nip}",
        "Punkt poboru P1, ul. Łąkowa 7, 90-001 Łódź",
        "grupa taryfowa G1",
        "moc umowna 100 kWh/h",
        "zużycie rzeczywiste",
        "1 000 (31.12.2023, odczyt operatora)",
        "współczynnik konwersji 11,000",
        "11 000 kWh",
        "0,13452",
        "1 489,78",
        "342,65",
        "1 832,43 zł",
        "w terminie do 19.02.2024",
        "tysiąc osiemset trzydzieści dwa złote 43/100",
        "9990 0003 0000 0000 0000 0001",
        "Ten sam okres rok wcześniej: 5 500 kWh",
        "www.ure.gov.pl",
        "Akcyza w cenie: 1 000 m³ × 0,031 GJ × 1,38 zł = 42,78 zł",
        "[pkt 5.1]",
    ):
        assert expected in text
    assert len(pages(invoice)) == 1
    chart = invoice.periods.get().details["chart"]
    assert (len(chart), chart[0], chart[-1], sum(chart)) == (13, 5500, 11000, 22000)


def test_a_comprehensive_bill_with_a_logo_still_fits_one_page():
    picture = io.BytesIO()
    Image.new("RGBA", (1600, 500), "teal").save(picture, "PNG")
    world.seller(logo=store_logo(picture.getvalue()))
    point({"2024-01-31": 1000}, capacity=500, terms={"distribution_tariff": world.operator(), "heating_share": 30})
    (page,) = pages(bill("2024-01", "2024-02-05")[0])
    assert (640, 200) in [image.image.size for image in page.images]


def test_users_text_stays_text():
    name = '<img src="file:///etc/hostname"> & "Syn" {{ 7 }}'
    point({"2024-01-31": 1}, of=world.customer(name=name))
    assert name in world.printed(bill("2024-01", "2024-02-05")[0])


def test_the_renderer_opens_no_file_but_our_own(tmp_path):
    from weasyprint.urls import FatalURLFetchingError

    Image.new("RGB", (1, 1)).save(tmp_path / "private.png")
    with pytest.raises(FatalURLFetchingError):
        pdf.from_html(f'<img src="{(tmp_path / "private.png").as_uri()}">')


def test_a_draft_says_that_it_is_no_invoice_and_is_not_kept():
    point({"2024-01-31": 1})
    assert "To nie jest faktura" in world.printed(bill("2024-01")[0])
    assert not InvoiceFile.objects.exists()


def test_documents_are_exported_under_their_numbers(tmp_path):
    point({"2024-01-31": 1000})
    (invoice,) = bill("2024-01", "2024-02-05")
    world.command("export_documents", tmp_path / "out")
    assert (tmp_path / "out" / "FV_ENE_2024_00001.pdf").read_bytes() == documents.pdf_of(invoice)


@pytest.mark.parametrize(
    ("amount", "words"),
    [
        ("1.00", "jeden złoty 00/100"),
        ("12.05", "dwanaście złotych 05/100"),
        ("22.99", "dwadzieścia dwa złote 99/100"),
        ("0.50", "zero złotych 50/100"),
    ],
)
def test_amounts_in_words_decline_the_zloty(amount, words):
    assert in_words(Decimal(amount)) == words


def test_the_payment_code_has_the_banks_form():
    code = payment_code(
        nip="1", account="2", amount=Decimal("12.30"), name="Gaz|Łódź spółka z ograniczoną", title="FV/1"
    )
    assert code == "1|PL|2|001230|Gaz Łódź spółka z og|FV/1|||"


@pytest.mark.parametrize("name", ["Ștefan Ĺubo Ødegård", "ТОВ Їжак і Ґава", "Nguyễn Ωμέγα № 5"])
def test_foreign_letters_need_no_font_of_the_machine(name):
    point({"2024-01-31": 1000}, of=world.customer(name=name))
    (page,) = pages(*bill("2024-01", "2024-02-05"))
    fonts = [font.get_object()["/BaseFont"] for font in page["/Resources"]["/Font"].values()]
    assert all("Gazownik" in font for font in fonts), fonts
    assert name.replace(" ", "") in page.extract_text().replace(" ", "")
