"""A paper as the texts that the printed page and the screen both show."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.documents.papers import InvoiceDocument
from billing.documents.sections import CHART_MONTHS
from billing.models import Invoice, InvoiceLine, InvoicePeriod
from common.days import add_months, month_of
from common.db import bulk
from common.money import to_grosz, total, trimmed
from common.polish import formatting
from common.polish.formatting import number
from common.printing.amounts import in_words, payment_code
from common.printing.letterhead import letterhead
from common.printing.pictures import qr_code, rectangles
from customers.parties import addressee

UNITS = {"month": gettext_lazy("mo."), "day": gettext_lazy("d."), "item": gettext_lazy("item")}
READ_BY = {
    "operator": gettext_lazy("operator's reading"),
    "seller": gettext_lazy("seller's reading"),
    "customer": gettext_lazy("customer's reading"),
    "recorder": gettext_lazy("recorder"),
    "estimate": gettext_lazy("estimate"),
    "initial": gettext_lazy("at installation"),
    "final": gettext_lazy("at removal"),
}
CHART_HEIGHT = 100
ROWS_A_PART = 15


@dataclass(frozen=True)
class Row:
    name: str
    days: str
    quantity: str
    unit: str
    price: str
    net: str
    vat_rate: str


def title_of(invoice: Invoice) -> str:
    titles = {"invoice": _("VAT invoice"), "forecast": _("Forecast VAT invoice"), "correction": _("Correction invoice")}
    return titles["correction" if invoice.corrected_forecasts else invoice.type]


def rows_of(lines: Sequence[InvoiceLine], *, name_point: bool = False) -> list[Row]:
    rows = []
    for line in lines:
        sign = -1 if line.is_before else 1
        rows.append(
            Row(
                name=f"{line.name} ({line.point_code})" if name_point and line.point_code else line.name,
                days=formatting.day(line.first_day)
                if line.unit == "item" and line.days.days == 1
                else formatting.period(line.days),
                quantity=number(trimmed(line.quantity * sign + 0)),
                unit=str(UNITS.get(line.unit, line.unit)),
                price=number(trimmed(line.unit_price, 2 if line.unit in UNITS else 5)),
                net=number(to_grosz(line.net * sign)),
                vat_rate=f"{number(trimmed(line.vat_rate))}%",
            )
        )
    return rows


def _tables(lines: Sequence[InvoiceLine], *, is_correction: bool, name_point: bool = False) -> list[dict[str, Any]]:
    if not is_correction:
        return [{"rows": rows_of(lines, name_point=name_point)}] if lines else []
    sides = ((_("Before the correction"), True), (_("After the correction"), False))
    return [
        {
            "caption": caption,
            "rows": rows_of(side := [line for line in lines if line.is_before == is_before], name_point=name_point),
            "net": number(to_grosz(total(line.net for line in side) * (-1 if is_before else 1))),
        }
        for caption, is_before in sides
        if lines
    ]


def _correction_tables(lines: Sequence[InvoiceLine], period: InvoicePeriod) -> list[dict[str, Any]]:
    """A period that the correction adds, by dividing another, had no state before."""
    return _tables(lines, is_correction=True)[0 if period.continues else 1 :]


def _meters(rows: Sequence[dict[str, Any]]) -> list[dict[str, str]]:
    return [
        {
            "serial": row["serial"],
            "m3": number(row["m3"]),
            **{end: f"{number(row[end][1])} ({row[end][0]}, {READ_BY[row[end][2]]})" for end in ("opening", "closing")},
        }
        for row in rows
    ]


def excise_amount(excise: dict[str, Any]) -> Decimal | None:
    return (
        to_grosz(excise["heating_m3"] * Decimal(excise["gj_per_m3"]) * Decimal(excise["rate"]))
        if excise["rate"]
        else None
    )


def _excise(period: InvoicePeriod) -> str:
    excise = period.details["excise"]
    amount = excise_amount(excise)
    if not excise["heating_m3"]:
        return _("The price includes no excise.")
    if amount is None:
        return _("The price includes excise; its rate for this period is not entered.")
    return _("Excise in the price: %(m3)s m³ × %(gj)s GJ × %(rate)s zł = %(amount)s zł.") % {
        "m3": number(excise["heating_m3"]),
        "gj": number(trimmed(Decimal(excise["gj_per_m3"]))),
        "rate": number(Decimal(excise["rate"])),
        "amount": number(amount),
    }


def section_of(period: InvoicePeriod, lines: Sequence[InvoiceLine], invoice: Invoice) -> dict[str, Any]:
    details, before = period.details, period.details.get("before")
    steps = list(details["steps"])
    if invoice.parties["show_excise"] and steps:
        steps.append([_excise(period), ""])
    return {
        "code": period.point_code,
        "address": details["address"],
        "days": formatting.period(period.period),
        "gas_days": details["gas_days"],
        "is_final": details["is_final"],
        "tariff": details["tariff"],
        "group": period.group,
        "distribution_group": details["distribution_group"],
        "capacity": number(details["capacity"]),
        "basis": period.get_basis_display(),
        "meters": _meters(details["meters"]),
        "use": _use(period.m3, period.conversion_factor, period.kwh),
        "before": before
        and {
            "days": before.get("days", ""),
            "meters": _meters(before["meters"]),
            "use": _use(before["m3"], Decimal(before["conversion_factor"]), before["kwh"]),
        },
        "tables": _correction_tables(lines, period)
        if invoice.type == Invoice.Type.CORRECTION
        else _tables(lines, is_correction=False),
        "steps": steps,
        "year_earlier": None if details["year_earlier"] is None else number(details["year_earlier"]),
    }


def _use(m3: int, factor: Decimal, kwh: int) -> dict[str, str]:
    return {"m3": number(m3), "factor": number(trimmed(factor, 3)), "kwh": number(kwh)}


def _chart(period: InvoicePeriod) -> dict[str, str]:
    """Bars as one picture and the months as one line of text: each further box would slow the page down."""
    values = period.details["chart"]
    top = max(value or 0 for value in values) or 1
    heights = {place: max(value * CHART_HEIGHT // top, 1) for place, value in enumerate(values) if value is not None}
    bars = {place: (place * 10 + 1, CHART_HEIGHT - height, 8, height) for place, height in heights.items()}
    last = [bars.pop(CHART_MONTHS - 1)] if CHART_MONTHS - 1 in bars else []
    months = [add_months(month_of(period.last_day), back) for back in range(1 - CHART_MONTHS, 1)]
    return {
        "picture": rectangles(CHART_MONTHS * 10, CHART_HEIGHT, {"#a9c9d6": bars.values(), "#0e6488": last}),
        "months": " ".join(f"{month.month:02}" for month in months),
        "span": f"{formatting.month(months[0])}–{formatting.month(months[-1])}",
        "top": number(top),
    }


def sections_of(paper: InvoiceDocument) -> list[dict[str, Any]]:
    lines = paper.lines_by_period()
    return [section_of(period, lines[id(period)], paper.invoice) for period in paper.periods]


def other_tables(paper: InvoiceDocument) -> list[dict[str, Any]]:
    is_correction = paper.invoice.type == Invoice.Type.CORRECTION
    return _tables(paper.lines_of(None), is_correction=is_correction, name_point=len(paper.periods) != 1)


def _in_parts(tables: list[dict[str, Any]]) -> Iterator[list[dict[str, Any]]]:
    """Each small enough for a page. A table's sum stands under its last part."""
    for table in tables:
        *earlier, last = list(bulk.chunks(table["rows"], ROWS_A_PART)) or [[]]
        yield from ([table | {"rows": rows, "net": ""}] for rows in earlier)
        yield [table | {"rows": last}]


def point_sums(paper: InvoiceDocument) -> list[tuple[InvoicePeriod, int, Decimal]]:
    """Each period's kWh and net. On a correction they are differences."""
    lines = paper.lines_by_period()
    return [
        (each, each.kwh - each.details.get("before", {}).get("kwh", 0), total(line.net for line in lines[id(each)]))
        for each in paper.periods
    ]


def _summary(paper: InvoiceDocument) -> list[tuple[str, ...]]:
    sums, others = point_sums(paper), paper.lines_of(None)
    rows = [
        (
            f"{each.point_code}, {each.details['address']}",
            formatting.period(each.period),
            each.group,
            f"{number(kwh)} kWh",
            formatting.money(net),
        )
        for each, kwh, net in sums
    ]
    if others:
        rows.append(("Pozostałe pozycje", "", "", "", formatting.money(total(line.net for line in others))))
    return [
        *rows,
        ("Razem", "", "", f"{number(sum(each[1] for each in sums))} kWh", formatting.money(paper.invoice.net)),
    ]


def _vat_steps(paper: InvoiceDocument, *, first: int) -> list[str]:
    if any(line.fixed_vat is not None for line in paper.lines):
        words = _("VAT at %(rate)s%%, less that already charged on forecasts: %(vat)s zł. With it: %(gross)s zł.")
    elif paper.invoice.parties["vat_rounding"] == "line":
        words = _("VAT at %(rate)s%%, rounded on each line: %(vat)s zł. With it: %(gross)s zł.")
    else:
        words = _("VAT: %(net)s zł × %(rate)s%% = %(vat)s zł. With it: %(gross)s zł.")
    return [
        f"{place}. " + words % {name: number(getattr(row, name)) for name in ("net", "rate", "vat", "gross")}
        for place, row in enumerate(paper.invoice.rate_totals, first)
    ]


def _sum_name(invoice: Invoice, extras: dict[str, Any]) -> str:
    if invoice.to_pay >= 0:
        return "Do zapłaty"
    return "Nadpłata" if invoice.number and "set_off" not in extras else "Zmniejszenie należności"


def page_context(paper: InvoiceDocument, extras: dict[str, Any]) -> dict[str, Any]:
    invoice, parties = paper.invoice, paper.invoice.parties
    sections = sections_of(paper)
    for section, period in zip(sections, paper.periods, strict=True):
        section["chart"] = _chart(period) if section["steps"] else None
    seller = parties["seller"]
    code = invoice.number and payment_code(
        nip=seller["nip"], account=parties["account"], amount=invoice.to_pay, name=seller["name"], title=invoice.number
    )
    buyer = parties["buyer"]
    corrected, cited_ksef = parties.get("corrected"), extras.get("cited_ksef", {})
    return {
        **letterhead(seller),
        "invoice": invoice,
        "title": title_of(invoice),
        "number": invoice.number or "PROJEKT",
        "transfer_title": invoice.number or "numer faktury",
        "buyer": buyer,
        "addressee": addressee(parties),
        "vat_steps": _vat_steps(paper, first=len(sections[0]["steps"]) + 1) if len(sections) == 1 else [],
        "parties": parties,
        "corrected_on": corrected and formatting.day(date.fromisoformat(corrected["issue_date"])),
        "corrected_forecasts": [
            (each["number"], formatting.day(date.fromisoformat(each["issue_date"])), cited_ksef.get(each["key"]))
            for each in invoice.corrected_forecasts
        ],
        "days": formatting.period(invoice.period),
        "sections": sections,
        "is_single": len(sections) == 1,
        "other_tables": (others := other_tables(paper)),
        "other_parts": list(_in_parts(others)),
        "summary": _summary(paper) if len(sections) > 1 else [],
        "totals": invoice.rate_totals,
        "to_pay": invoice.to_pay,
        "sum_name": _sum_name(invoice, extras),
        "amount": abs(invoice.to_pay),
        "in_words": in_words(abs(invoice.to_pay)),
        "qr": code and qr_code(code),
        **extras,
    }
