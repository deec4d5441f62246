"""An invoice's points, lines and readings as a workbook for its customer. Like the invoice, it is Polish."""

from billing.documents.papers import InvoiceDocument
from billing.documents.sections import in_polish
from billing.printing import layout
from common.money import trimmed
from common.tables import writer

_POINTS = [
    "Punkt poboru",
    "Adres",
    "Od",
    "Do",
    "Grupa",
    "Moc [kWh/h]",
    "m³",
    "Współczynnik konwersji",
    "kWh",
    "Netto [zł]",
]
_LINES = ["Punkt poboru", "Pozycja", "Od", "Do", "Ilość", "Jednostka", "Cena netto [zł]", "VAT [%]", "Netto [zł]"]
_METERS = [
    "Punkt poboru",
    "Gazomierz",
    "Poprzedni odczyt",
    "Wskazanie poprzednie",
    "Bieżący odczyt",
    "Wskazanie bieżące",
    "m³",
]


def workbook_of(paper: InvoiceDocument) -> bytes:
    """On a correction the quantities and amounts are differences, and the lines of the state before are negative."""
    points = (
        [
            each.point_code,
            each.details["address"],
            each.first_day,
            each.last_day,
            each.group,
            each.details["capacity"],
            each.m3 - each.details.get("before", {}).get("m3", 0),
            each.conversion_factor,
            kwh,
            net,
        ]
        for each, kwh, net in layout.point_sums(paper)
    )
    lines = (
        [
            each.point_code,
            each.name,
            each.first_day,
            each.last_day,
            trimmed(each.quantity),
            str(layout.UNITS.get(each.unit, each.unit)),
            trimmed(each.unit_price, 2),
            trimmed(each.vat_rate),
            each.net,
        ]
        for each in paper.lines
    )
    meters = (
        [each.point_code, meter["serial"], *meter["opening"][:2], *meter["closing"][:2], meter["m3"]]
        for each in paper.periods
        for meter in each.details["meters"]
    )
    with in_polish():
        sheets = (("Punkty poboru", _POINTS, points), ("Pozycje", _LINES, lines), ("Odczyty", _METERS, meters))
        return writer.to_workbook(writer.Sheet(*each) for each in sheets)
