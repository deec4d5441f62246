"""An invoice as FA(3) XML. The elements stand in the schema's order.

It is written as text, several times faster than as a tree. Values enter only through `_fields`, which escapes them.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from decimal import Decimal
from functools import cache, lru_cache
from html import escape
from typing import Any

from billing.documents.issuing import NotIssuable
from billing.documents.papers import InvoiceDocument
from billing.models import Invoice, InvoiceLine, InvoicePeriod
from billing.printing.layout import excise_amount
from common.money import total
from common.polish.phrases import phrase

NAMESPACE = "http://crd.gov.pl/wzor/2025/06/25/13775/"
# By VAT rate: the elements of its net total and of its VAT.
TOTALS = {
    "23": ("P_13_1", "P_14_1"),
    "22": ("P_13_1", "P_14_1"),
    "8": ("P_13_2", "P_14_2"),
    "7": ("P_13_2", "P_14_2"),
    "5": ("P_13_3", "P_14_3"),
    "0 KR": ("P_13_6_1", ""),
}
YES, NO = "1", "2"
_TRANSFER = "6"
_ROLES = {"municipal": "8", "vat_group": "10"}
_UNITS = {"month": "mies.", "day": "doba", "item": "szt."}
_BASES = {"actual": "zużycie rzeczywiste", "estimated": "zużycie szacowane", "forecast": "zużycie prognozowane"}
_NOTE_LENGTH = 256
_MOST_SETTLEMENT_ITEMS = 100
# White space, and all that XML or KSeF forbids.
_BLANK = re.compile("[\\s\x00-\x1f\x7f-\x9f\ud800-\udfff\ufdd0-\ufdef\ufffe\uffff]+")

_FORM_CODE = '<KodFormularza kodSystemowy="FA (3)" wersjaSchemy="1-0E">FA</KodFormularza>'


def write(
    paper: InvoiceDocument,
    *,
    made_at: datetime,
    corrected_number: str = "",
    cited_numbers: Mapping[int, str] | None = None,
) -> bytes:
    """`cited_numbers` are the KSeF numbers of the corrected invoices, by key. `corrected_number` can give just one."""
    numbers = cited_numbers or dict.fromkeys(paper.invoice.cited_keys, corrected_number)
    parties = paper.invoice.parties
    parts = (
        _opening(made_at, tuple(parties["seller"].items())),
        *_buyer(parties),
        _element("Fa", *_body(paper, numbers)),
        "</Faktura>",
    )
    return "".join(parts).encode()


@lru_cache(maxsize=1)  # a batch shares it
def _opening(made_at: datetime, seller: tuple[tuple[str, str], ...]) -> str:
    made = f"{made_at.astimezone(UTC):%Y-%m-%dT%H:%M:%S.%fZ}"
    header = _element(
        "Naglowek", _FORM_CODE, _fields(WariantFormularza="3", DataWytworzeniaFa=made, SystemInfo="Gazownik")
    )
    root = f'<?xml version="1.0" encoding="UTF-8"?>\n<Faktura xmlns="{NAMESPACE}">'
    return root + header + _party("Podmiot1", dict(seller))


def _element(name: str, *children: str) -> str:
    return f"<{name}>{''.join(children)}</{name}>"


def _fields(**values: str) -> str:
    together = "".join(values.values())
    if "&" in together or "<" in together or ">" in together:
        values = {name: escape(value, quote=False) for name, value in values.items()}
    return "".join([f"<{name}>{value}</{name}>" for name, value in values.items()])


def _text(typed: str) -> str:
    is_plain = typed.isprintable() and "  " not in typed
    return (typed if is_plain else _BLANK.sub(" ", typed)).strip()


def _amount(value: Decimal) -> str:
    return f"{value + 0:.2f}"  # adding zero turns -0 into 0


def _figure(value: Decimal) -> str:
    return f"{Decimal(value).normalize() + 0:f}"


def _rate(value: Decimal) -> str:
    code = _figure(value) if value else "0 KR"
    if code not in TOTALS:
        raise NotIssuable(phrase("FA(3) has no place for the VAT rate of %(rate)s%%.", rate=code))
    return code


def _party(name: str, party: dict[str, Any], **further: str) -> str:
    if party.get("internal_id"):
        identifier = {"IDWew": party["internal_id"]}
    else:
        identifier = {"NIP": party["nip"]} if party["nip"] else {"BrakID": YES}
    town = _text(f"{party['postal_code']} {party['city']}")
    return _element(
        name,
        _element("DaneIdentyfikacyjne", _fields(**identifier, Nazwa=_text(party["name"]))),
        _element("Adres", _fields(KodKraju="PL", AdresL1=_text(party["street"]), AdresL2=town)),
        _fields(**further),
    )


def _buyer(parties: dict[str, Any]) -> Iterator[str]:
    buyer = parties["buyer"]
    kind = buyer.get("unit", {}).get("kind")
    tie = {"IDNabywcy": "1"} if "buyer_before" in parties else {}  # to their details before the correction
    kinds = {"JST": YES if kind == "municipal" else NO, "GV": YES if kind == "vat_group" else NO}
    yield _party("Podmiot2", buyer, NrKlienta=_text(buyer["code"]), **tie, **kinds)
    if kind:
        yield _party("Podmiot3", buyer["unit"], Rola=_ROLES[kind])


@cache
def _no_special_marks() -> str:
    return _element(
        "Adnotacje",
        _fields(P_16=NO, P_17=NO, P_18=NO, P_18A=NO),
        _element("Zwolnienie", _fields(P_19N=YES)),
        _element("NoweSrodkiTransportu", _fields(P_22N=YES)),
        _fields(P_23=NO),
        _element("PMarzy", _fields(P_PMarzyN=YES)),
    )


def _body(paper: InvoiceDocument, cited_numbers: Mapping[int, str]) -> Iterator[str]:
    invoice = paper.invoice
    is_correction = bool(invoice.cited_keys)
    yield _fields(KodWaluty="PLN", P_1=str(invoice.issue_date), P_2=invoice.number or "")
    yield _element("OkresFa", _fields(P_6_Od=str(invoice.first_day), P_6_Do=str(invoice.last_day)))
    yield _totals(invoice)
    yield _no_special_marks()
    yield _fields(RodzajFaktury="KOR" if is_correction else "VAT")
    if is_correction:
        yield from _corrected(invoice, cited_numbers)
    for period in paper.periods:
        for key, note in _notes(period):
            text = _text(note)
            for start in range(0, len(text), _NOTE_LENGTH):
                if part := text[start : start + _NOTE_LENGTH].strip():
                    yield _element("DodatkowyOpis", _fields(Klucz=_text(f"{period.point_code}: {key}"), Wartosc=part))
    excise = _excise_by_position(paper) if invoice.parties.get("show_excise") else {}
    for position, line in enumerate(paper.lines, 1):
        yield _line(position, line, excise.get(position))
    if invoice.settlement:
        yield _element("Rozliczenie", *_settlement(invoice))
    if invoice.to_pay > 0:
        yield _element(
            "Platnosc",
            _element("TerminPlatnosci", _fields(Termin=str(invoice.due_date))),
            _fields(FormaPlatnosci=_TRANSFER),
            _element("RachunekBankowy", _fields(NrRB=invoice.parties["account"])),
        )


def _totals(invoice: Invoice) -> str:
    sums: dict[str, Decimal] = defaultdict(Decimal)
    for row in invoice.rate_totals:
        net, vat = TOTALS[_rate(row.rate)]
        sums[net] += row.net
        sums[vat] += row.vat
    by_rate = {name: _amount(sums[name]) for pair in TOTALS.values() for name in pair if name and name in sums}
    return _fields(**by_rate, P_15=_amount(invoice.gross))


def _corrected(invoice: Invoice, cited_numbers: Mapping[int, str]) -> Iterator[str]:
    if reason := _text(invoice.reason):
        yield _fields(PrzyczynaKorekty=reason)
    for key, first in zip(
        invoice.cited_keys, invoice.corrected_forecasts or [invoice.parties["corrected"]], strict=True
    ):
        number = cited_numbers.get(key)
        cited = {"NrKSeF": YES, "NrKSeFFaKorygowanej": number} if number else {"NrKSeFN": YES}
        yield _element(
            "DaneFaKorygowanej",
            _fields(DataWystFaKorygowanej=first["issue_date"], NrFaKorygowanej=first["number"], **cited),
        )
    if before := invoice.parties.get("buyer_before"):
        yield _party("Podmiot2K", before, IDNabywcy="1")


def _notes(period: InvoicePeriod) -> Iterator[tuple[str, str]]:
    details = period.details
    yield "punkt poboru", f"{details['address']}; grupa {period.group}; moc umowna {details['capacity']} kWh/h"
    use = f"{period.m3} m³, współczynnik konwersji {period.conversion_factor} kWh/m³, " if period.m3 else ""
    yield _BASES[period.basis], f"{period.first_day} – {period.last_day}: {use}{period.kwh} kWh"
    for note in details.get("indexed", ()) if details["steps"] else ():
        yield "cena", note
    for meter in details["meters"]:
        (first_day, opening, _kind), (last_day, closing, _kind) = meter["opening"], meter["closing"]
        yield f"gazomierz {meter['serial']}", f"{opening} ({first_day}) – {closing} ({last_day}): {meter['m3']} m³"


def _excise_by_position(paper: InvoiceDocument) -> dict[int, Decimal | None]:
    """A period's excise is one amount, as on the PDF. It goes on the period's first line at a heating price."""
    firsts: dict[int, tuple[int, InvoicePeriod]] = {}
    for position, line in enumerate(paper.lines, 1):
        if line.price_kind == "heating" and not line.is_before and line.period and line.period.details["steps"]:
            firsts.setdefault(line.period.pk or id(line.period), (position, line.period))
    return {position: excise_amount(period.details["excise"]) for position, period in firsts.values()}


def _line(position: int, line: InvoiceLine, excise: Decimal | None) -> str:
    sign = -1 if line.is_before else 1  # FA(3) shows the state before as it was billed
    where = f"{line.point_code}, " if line.point_code else ""
    fields = _fields(
        NrWierszaFa=str(position),
        P_7=_text(f"{line.name} ({where}{line.first_day} – {line.last_day})"),
        P_8A=_UNITS.get(line.unit, line.unit),
        P_8B=_figure(sign * line.quantity),
        P_9A=_figure(line.unit_price),
        P_11=_amount(sign * line.net),
        P_12=_rate(line.vat_rate),
        **({"KwotaAkcyzy": _amount(excise)} if excise else {}),
    )
    return _element("FaWiersz", fields, _fields(StanPrzed=YES) if line.is_before else "")


def _settlement(invoice: Invoice) -> Iterator[str]:
    items = [(Decimal(item["amount"]), item["label"]) for item in invoice.settlement]
    for sign, name, name_of_sum in ((1, "Obciazenia", "SumaObciazen"), (-1, "Odliczenia", "SumaOdliczen")):
        side = [(abs(amount), label) for amount, label in items if amount * sign > 0]
        if len(side) > _MOST_SETTLEMENT_ITEMS:
            kept = _MOST_SETTLEMENT_ITEMS - 1
            side[kept:] = [(total(amount for amount, _label in side[kept:]), "Pozostałe pozycje")]
        for amount, label in side:
            yield _element(name, _fields(Kwota=_amount(amount), Powod=_text(label)[:_NOTE_LENGTH]))
        if side:
            yield _fields(**{name_of_sum: _amount(total(amount for amount, _label in side))})
    yield _fields(**{"DoZaplaty" if invoice.to_pay >= 0 else "DoRozliczenia": _amount(abs(invoice.to_pay))})
