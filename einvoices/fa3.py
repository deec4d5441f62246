"""An invoice as FA(3) XML. The elements stand in the schema's order."""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any

from lxml import etree

from billing.issuing import NotIssuable
from billing.models import Invoice, InvoiceLine, InvoicePeriod
from billing.papers import Paper
from common.money import total
from common.phrases import phrase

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
_UNITS = {"month": "mies.", "item": "szt."}
_BASES = {"actual": "zużycie rzeczywiste", "estimated": "zużycie szacowane", "forecast": "zużycie prognozowane"}
_NOTE_LENGTH = 256
_MOST_SETTLEMENT_ITEMS = 100
# White space, and all that XML or KSeF forbids.
_BLANK = re.compile("[\\s\x00-\x1f\x7f-\x9f\ud800-\udfff\ufdd0-\ufdef\ufffe\uffff]+")

Element = Any


def write(paper: Paper, *, made_at: datetime, corrected_number: str = "") -> bytes:
    """`corrected_number` is the KSeF number of the invoice that a correction corrects, if it has one."""
    parties = paper.invoice.parties
    root = etree.Element("Faktura", xmlns=NAMESPACE)
    header = _add(root, "Naglowek")
    etree.SubElement(header, "KodFormularza", kodSystemowy="FA (3)", wersjaSchemy="1-0E").text = "FA"
    _fill(header, WariantFormularza="3", DataWytworzeniaFa=f"{made_at.astimezone(UTC):%Y-%m-%dT%H:%M:%S.%fZ}")
    _fill(header, SystemInfo="Gazownik")
    _party(root, "Podmiot1", parties["seller"])
    _buyer(root, parties)
    _body(_add(root, "Fa"), paper, corrected_number)
    return bytes(etree.tostring(root, xml_declaration=True, encoding="UTF-8"))


def _add(parent: Element, name: str) -> Element:
    return etree.SubElement(parent, name)


def _fill(parent: Element, **values: str) -> Element:
    for name, value in values.items():
        etree.SubElement(parent, name).text = value
    return parent


def _text(typed: str) -> str:
    return _BLANK.sub(" ", typed).strip()


def _amount(value: Decimal) -> str:
    return f"{value + 0:.2f}"  # adding zero turns -0 into 0


def _figure(value: Decimal) -> str:
    return f"{Decimal(value).normalize() + 0:f}"


def _rate(value: Decimal) -> str:
    code = _figure(value) if value else "0 KR"
    if code not in TOTALS:
        raise NotIssuable(phrase("FA(3) has no place for the VAT rate of %(rate)s%%.", rate=code))
    return code


def _party(parent: Element, name: str, party: dict[str, Any]) -> Element:
    element = _add(parent, name)
    if party.get("internal_id"):
        identifier = {"IDWew": party["internal_id"]}
    else:
        identifier = {"NIP": party["nip"]} if party["nip"] else {"BrakID": YES}
    _fill(_add(element, "DaneIdentyfikacyjne"), **identifier, Nazwa=_text(party["name"]))
    town = _text(f"{party['postal_code']} {party['city']}")
    _fill(_add(element, "Adres"), KodKraju="PL", AdresL1=_text(party["street"]), AdresL2=town)
    return element


def _buyer(root: Element, parties: dict[str, Any]) -> None:
    buyer = parties["buyer"]
    kind = buyer.get("unit", {}).get("kind")
    element = _fill(_party(root, "Podmiot2", buyer), NrKlienta=_text(buyer["code"]))
    if "buyer_before" in parties:
        _fill(element, IDNabywcy="1")  # ties the buyer to their details before the correction
    _fill(element, JST=YES if kind == "municipal" else NO, GV=YES if kind == "vat_group" else NO)
    if kind:
        _fill(_party(root, "Podmiot3", buyer["unit"]), Rola=_ROLES[kind])


def _body(body: Element, paper: Paper, corrected_number: str) -> None:
    invoice = paper.invoice
    _fill(body, KodWaluty="PLN", P_1=str(invoice.issue_date), P_2=invoice.number or "")
    _fill(_add(body, "OkresFa"), P_6_Od=str(invoice.first_day), P_6_Do=str(invoice.last_day))
    _totals(body, invoice)
    marks = _fill(_add(body, "Adnotacje"), P_16=NO, P_17=NO, P_18=NO, P_18A=NO)
    _fill(_add(marks, "Zwolnienie"), P_19N=YES)
    _fill(_add(marks, "NoweSrodkiTransportu"), P_22N=YES)
    _fill(_add(_fill(marks, P_23=NO), "PMarzy"), P_PMarzyN=YES)
    _fill(body, RodzajFaktury="KOR" if invoice.type == Invoice.Type.CORRECTION else "VAT")
    if invoice.type == Invoice.Type.CORRECTION:
        _corrected(body, invoice, corrected_number)
    for period in paper.periods:
        for key, note in _notes(period):
            text = _text(note)
            for start in range(0, len(text), _NOTE_LENGTH):
                if part := text[start : start + _NOTE_LENGTH].strip():
                    _fill(_add(body, "DodatkowyOpis"), Klucz=_text(f"{period.point_code}: {key}"), Wartosc=part)
    for position, line in enumerate(paper.lines, 1):
        _line(_add(body, "FaWiersz"), position, line)
    if invoice.settlement:
        _settlement(_add(body, "Rozliczenie"), invoice)
    if invoice.to_pay > 0:
        payment = _add(body, "Platnosc")
        _fill(_add(payment, "TerminPlatnosci"), Termin=str(invoice.due_date))
        _fill(_add(_fill(payment, FormaPlatnosci=_TRANSFER), "RachunekBankowy"), NrRB=invoice.parties["account"])


def _totals(body: Element, invoice: Invoice) -> None:
    sums: dict[str, Decimal] = defaultdict(Decimal)
    for row in invoice.rate_totals:
        net, vat = TOTALS[_rate(row.rate)]
        sums[net] += row.net
        sums[vat] += row.vat
    _fill(body, **{name: _amount(sums[name]) for pair in TOTALS.values() for name in pair if name and name in sums})
    _fill(body, P_15=_amount(invoice.gross))


def _corrected(body: Element, invoice: Invoice, ksef_number: str) -> None:
    if reason := _text(invoice.reason):
        _fill(body, PrzyczynaKorekty=reason)
    first = invoice.parties["corrected"]
    cited = {"NrKSeF": YES, "NrKSeFFaKorygowanej": ksef_number} if ksef_number else {"NrKSeFN": YES}
    _fill(
        _add(body, "DaneFaKorygowanej"),
        DataWystFaKorygowanej=first["issue_date"],
        NrFaKorygowanej=first["number"],
        **cited,
    )
    if before := invoice.parties.get("buyer_before"):
        _fill(_party(body, "Podmiot2K", before), IDNabywcy="1")


def _notes(period: InvoicePeriod) -> Iterator[tuple[str, str]]:
    details = period.details
    yield "punkt poboru", f"{details['address']}; grupa {period.group}; moc umowna {details['capacity']} kWh/h"
    use = f"{period.m3} m³, współczynnik konwersji {period.conversion_factor} kWh/m³, " if period.m3 else ""
    yield _BASES[period.basis], f"{period.first_day} – {period.last_day}: {use}{period.kwh} kWh"
    for meter in details["meters"]:
        (first_day, opening, _kind), (last_day, closing, _kind) = meter["opening"], meter["closing"]
        yield f"gazomierz {meter['serial']}", f"{opening} ({first_day}) – {closing} ({last_day}): {meter['m3']} m³"


def _line(row: Element, position: int, line: InvoiceLine) -> None:
    sign = -1 if line.is_before else 1  # FA(3) shows the state before as it was billed
    where = f"{line.point_code}, " if line.point_code else ""
    _fill(
        row,
        NrWierszaFa=str(position),
        P_7=_text(f"{line.name} ({where}{line.first_day} – {line.last_day})"),
        P_8A=_UNITS.get(line.unit, line.unit),
        P_8B=_figure(sign * line.quantity),
        P_9A=_figure(line.unit_price),
        P_11=_amount(sign * line.net),
        P_12=_rate(line.vat_rate),
    )
    if line.is_before:
        _fill(row, StanPrzed=YES)


def _settlement(settlement: Element, invoice: Invoice) -> None:
    items = [(Decimal(item["amount"]), item["label"]) for item in invoice.settlement]
    for sign, name, name_of_sum in ((1, "Obciazenia", "SumaObciazen"), (-1, "Odliczenia", "SumaOdliczen")):
        side = [(abs(amount), label) for amount, label in items if amount * sign > 0]
        if len(side) > _MOST_SETTLEMENT_ITEMS:
            kept = _MOST_SETTLEMENT_ITEMS - 1
            side[kept:] = [(total(amount for amount, _label in side[kept:]), "Pozostałe pozycje")]
        for amount, label in side:
            _fill(_add(settlement, name), Kwota=_amount(amount), Powod=_text(label)[:_NOTE_LENGTH])
        if side:
            _fill(settlement, **{name_of_sum: _amount(total(amount for amount, _label in side))})
    _fill(settlement, **{"DoZaplaty" if invoice.to_pay >= 0 else "DoRozliczenia": _amount(abs(invoice.to_pay))})
