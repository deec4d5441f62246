"""Comarch Optima's offline XML: the buyers, then the VAT sales register."""

import textwrap
from typing import IO, Any
from uuid import NAMESPACE_URL, uuid5

from billing.rating.totals import RateTotal
from reports.books import xml
from reports.books.month import BookMonth, buyer_code
from reports.vat import Sale

NAMESPACE = "http://www.comarch.pl/cdn/optima/offline"
SOURCE = "GAZ"
NAME_PART = 50


def write(book: BookMonth, out: IO[bytes]) -> None:
    opening = {"WERSJA": "2.00", "BAZA_ZRD_ID": SOURCE, "BAZA_DOC_ID": book.seller.optima_base}
    with xml.document(out, "ROOT", NAMESPACE) as file:
        with file.within("KONTRAHENCI"):
            file.put_all(opening)
            named = set()
            for sale in book.sales():
                if (code := buyer_code(sale)) not in named:
                    named.add(code)
                    file.put("KONTRAHENT", _buyer(book, sale, code))
        with file.within("REJESTRY_SPRZEDAZY_VAT"):
            file.put_all(opening)
            for sale in book.sales():
                file.put("REJESTR_SPRZEDAZY_VAT", _document(book, sale))


def _guid(book: BookMonth, kind: str, name: Any) -> str:
    """The same in every file, so that a second import finds its records again."""
    return str(uuid5(NAMESPACE_URL, f"gazownik:{book.seller.nip}:{kind}:{name}")).upper()


def _yes(holds: Any) -> str:
    return "Tak" if holds else "Nie"


def _party(buyer: dict[str, Any]) -> dict[str, Any]:
    parts = textwrap.wrap(xml.text(buyer["name"]), NAME_PART, break_on_hyphens=False)
    names = {f"NAZWA{place}": part for place, part in enumerate([*parts, "", "", ""][:3], 1)}
    return names | {
        "NIP": buyer["nip"],
        "ULICA": buyer["street"],
        "MIASTO": buyer["city"],
        "KOD_POCZTOWY": buyer["postal_code"],
    }


def _buyer(book: BookMonth, sale: Sale, code: str) -> dict[str, Any]:
    address = {"ADRES": {"STATUS": "aktualny", **_party(sale.buyer)}}
    return {"ID_ZRODLA": _guid(book, "buyer", code), "AKRONIM": code, "ADRESY": address}


def _document(book: BookMonth, sale: Sale) -> dict[str, Any]:
    invoice = sale.invoice
    payment = {
        "TERMIN_PLAT": sale.due_on,
        "FORMA_PLATNOSCI_PLAT": "przelew",
        **dict.fromkeys(("KWOTA_PLAT", "KWOTA_PLN_PLAT"), abs(invoice.gross)),
        "KIERUNEK": "rozchód" if invoice.gross < 0 else "przychód",
    }
    return {
        "ID_ZRODLA": _guid(book, "document", invoice.number),
        "MODUL": "Rejestr Vat",
        "TYP": "Rejestr sprzedaży",
        "REJESTR": "SPRZEDAŻ",
        "DATA_WYSTAWIENIA": sale.issued_on,
        "DATA_SPRZEDAZY": sale.sold_on,
        "TERMIN": sale.due_on,
        "DATA_DATAOBOWIAZKUPODATKOWEGO": sale.taxed_on,
        "NUMER": invoice.number,
        "KOREKTA": _yes(sale.corrected),
        "KOREKTA_NUMER": sale.corrected[0]["number"] if sale.corrected else "",
        **dict.fromkeys(("WEWNETRZNA", "FISKALNA", "DETALICZNA", "EKSPORT"), "Nie"),
        "FINALNY": _yes(not sale.buyer["nip"]),
        "TYP_PODMIOTU": "kontrahent",
        "PODMIOT": buyer_code(sale),
        **_party(sale.buyer),
        "FORMA_PLATNOSCI": "przelew",
        "DEKLARACJA_VAT7": f"{sale.month:%Y-%m}",
        "NR_KSEF": sale.ksef_number,
        "POZYCJE": {"POZYCJA": [_item(each) for each in invoice.rate_totals]},
        "PLATNOSCI": {"PLATNOSC": payment if invoice.gross else None},
    }


def _item(row: RateTotal) -> dict[str, Any]:
    amounts = {
        f"{name}{ending}": amount
        for ending in ("", "_SYS", "_SYS2")
        for name, amount in (("NETTO", row.net), ("VAT", row.vat))
    }
    return {"STAWKA_VAT": f"{row.rate:f}", "STATUS_VAT": "opodatkowana", **amounts, "RODZAJ_SPRZEDAZY": "towary"}
