"""JPK_V7M(3) with the sales records alone: for import into the accounts, never for filing."""

from datetime import UTC, date
from typing import IO, Any

from django.utils.translation import gettext as _

from common.errors import Refusal
from common.money import ZERO
from reports.books import tax_offices, xml
from reports.books.month import BookMonth
from reports.vat import Sale
from tariffs.models import Seller

NAMESPACE = "http://crd.gov.pl/wzor/2025/12/19/14090/"
TYPES = "http://crd.gov.pl/xml/schematy/dziedzinowe/mf/2022/09/13/eD/DefinicjeTypy/"
FIRST_MONTH = date(2026, 2, 1)
# The fields of the net and the VAT, by rate, in the schema's order.
FIELDS = {0: ("K_13", None), 5: ("K_15", "K_16"), 8: ("K_17", "K_18"), 23: ("K_19", "K_20")}


def obstacles(seller: Seller, month: date) -> list[str]:
    found = {
        _("JPK_V7M(3) covers months from 02.2026. For an earlier one, use the VAT register."): month < FIRST_MONTH,
        _("JPK needs the tax office's code. Enter it on the seller's page, under “Accounts”."): not seller.tax_office,
        _("JPK knows no tax office %(code)s. Mend it on the seller's page.") % {"code": seller.tax_office}: (
            seller.tax_office and seller.tax_office not in tax_offices.CODES
        ),
        _("JPK needs the seller's e-mail address. Enter it on the seller's page."): not seller.email,
    }
    return [text for text, holds in found.items() if holds]


def write(book: BookMonth, out: IO[bytes]) -> None:
    if reasons := obstacles(book.seller, book.month):
        raise Refusal(*reasons)
    with xml.document(out, "JPK", NAMESPACE, etd=TYPES) as file:
        with file.within("Naglowek"):
            file.put("KodFormularza", "JPK_VAT", {"kodSystemowy": "JPK_V7M (3)", "wersjaSchemy": "1-0E"})
            made = f"{book.made_at.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"
            file.put_all({"WariantFormularza": 3, "DataWytworzeniaJPK": made, "NazwaSystemu": "Gazownik"})
            file.put("CelZlozenia", 1, {"poz": "P_7"})
            file.put_all({"KodUrzedu": book.seller.tax_office, "Rok": book.month.year, "Miesiac": book.month.month})
        file.put("Podmiot1", _taxpayer(book.seller), {"rola": "Podatnik"})
        with file.within("Ewidencja"):
            count, due = 0, ZERO
            for count, sale in enumerate(book.sales(), 1):
                file.put("SprzedazWiersz", _row(count, sale))
                due += sale.invoice.vat
            file.put("SprzedazCtrl", {"LiczbaWierszySprzedazy": count, "PodatekNalezny": due})
            file.put("ZakupCtrl", {"LiczbaWierszyZakupow": 0, "PodatekNaliczony": ZERO})


def _taxpayer(seller: Seller) -> dict[str, Any]:
    if not seller.trader_born_on:
        return {"OsobaNiefizyczna": {"NIP": seller.nip, "PelnaNazwa": seller.name, "Email": seller.email}}
    person = {
        "NIP": seller.nip,
        "ImiePierwsze": seller.trader_first_name,
        "Nazwisko": seller.trader_last_name,
        "DataUrodzenia": seller.trader_born_on,
    }
    return {"OsobaFizyczna": {f"{{{TYPES}}}{name}": value for name, value in person.items()} | {"Email": seller.email}}


def _row(place: int, sale: Sale) -> dict[str, Any]:
    row = {
        "LpSprzedazy": place,
        "NrKontrahenta": sale.buyer["nip"] or "BRAK",
        "NazwaKontrahenta": sale.buyer["name"],
        "DowodSprzedazy": sale.invoice.number,
        "DataWystawienia": sale.issued_on,
        "DataSprzedazy": None
        if sale.corrected or sale.invoice.type == "forecast" or sale.sold_on == sale.issued_on
        else sale.sold_on,
        **({"NrKSeF": sale.ksef_number} if sale.ksef_number else {sale.mark: 1}),
    }
    for each in sorted(sale.invoice.rate_totals, key=lambda each: each.rate):
        if each.rate not in FIELDS:
            text = _("%(number)s: JPK has no field for VAT at %(rate)s%%.")
            raise Refusal(text % {"number": sale.invoice.number, "rate": each.rate})
        net, tax = FIELDS[int(each.rate)]
        row |= {net: each.net, **({tax: each.vat} if tax else {})}
    return row
