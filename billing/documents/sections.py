"""A rated bill as a period and lines of a document, with its explanation in Polish for good."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.utils import translation

from billing.documents.papers import InvoiceDocument
from billing.inputs.books import Use
from billing.inputs.loading import ReferenceData
from billing.models import BilledPeriod, Charge, Invoice, InvoiceLine, InvoicePeriod
from billing.rating import facts
from billing.rating.dials import share_of
from billing.rating.estimates import measured_in
from billing.rating.results import Bill, Line
from billing.rating.schedule import Cut
from billing.rating.usage import MeterUse
from common.days import Period, add_months, month_end, month_of
from common.money import to_whole
from common.polish import formatting
from common.polish.phrases import phrase
from common.polish.wording import say_in_polish
from customers.models import Point

CHART_MONTHS = 13
HOUSEHOLD_GROUND = "gospodarstwo domowe (art. 31b ust. 2 pkt 1)"


def in_polish() -> translation.override:
    """Documents are Polish whoever makes them."""
    return translation.override("pl")


def add_bill(
    paper: InvoiceDocument,
    bill: Bill,
    point: Point,
    rated: facts.Point,
    *,
    history: Sequence[Use],
    reference: ReferenceData,
) -> InvoicePeriod:
    """`history` is the contract's earlier use."""
    every_step = (*bill.steps, *(step for line in bill.lines for step in line.steps))
    # Gas and distribution may be split on the same day, and that is said once.
    steps = dict.fromkeys((say_in_polish(step), step.clause) for step in every_step)
    last_year = measured_in(history, bill.period.year_earlier())
    period = InvoicePeriod(
        point_id=point.pk,
        point_code=point.code,
        first_day=bill.period.first,
        last_day=bill.period.last,
        basis=bill.basis,
        group=bill.group,
        m3=bill.m3,
        conversion_factor=bill.conversion_factor,
        kwh=bill.kwh,
        details={
            "address": point.address,
            "tariff": bill.tariff,
            "distribution_group": bill.distribution_group,
            "capacity": bill.capacity,
            "gas_days": point.has_recorder,
            "is_final": bill.period.last == rated.end and bill.basis != "forecast",
            "meters": meter_rows(bill),
            "steps": [list(step) for step in steps],
            "year_earlier": None if last_year is None else to_whole(last_year),
            "chart": _chart([*history, (bill.period, bill.kwh)], bill.period),
            "excise": _excise(bill, rated, reference),
            "usage": bill.usage.to_json(),
            "closing": closing_of(bill),
            "vat_rate": str(bill.vat_rate),
        },
    )
    if indexed := index_notes(bill):
        period.details["indexed"] = indexed
    paper.periods.append(period)
    paper.lines += [_line(line, period) for line in bill.lines]
    return period


def index_notes(bill: Bill) -> list[str]:
    return list(dict.fromkeys(say_in_polish(line.indexed) for line in bill.lines if line.indexed))


def closing_of(bill: Bill) -> dict[str, int]:
    return {meter.serial: meter.closing.value for meter in bill.meters}


def meter_rows(bill: Bill) -> list[dict[str, Any]]:
    return [_meter_row(meter) for meter in bill.meters]


def note_cut(period: InvoicePeriod, cut: Cut) -> None:
    period.details["cut"] = [cut.closed_by.value, cut.cycle_months, cut.reach and str(cut.reach)]


def _meter_row(meter: MeterUse) -> dict[str, Any]:
    opening, closing = meter.opening, meter.closing
    is_fitted = opening.kind == "initial"
    return {
        "serial": meter.serial,
        "opening": [formatting.day(meter.first_day if is_fitted else opening.day), opening.value, opening.kind],
        "closing": [formatting.day(closing.day), closing.value, closing.kind],
        "m3": meter.m3,
    }


def _line(line: Line, period: InvoicePeriod) -> InvoiceLine:
    return InvoiceLine(
        period=period,
        point_code=period.point_code,
        kind=line.kind,
        price_kind=line.price_kind,
        name=say_in_polish(line.name),
        first_day=line.period.first,
        last_day=line.period.last,
        quantity=line.quantity,
        unit=line.unit,
        unit_price=line.unit_price,
        net=line.net,
        vat_rate=line.vat_rate,
    )


def _chart(uses: Iterable[Use], period: Period) -> list[int | None]:
    """kWh in each of the 13 months up to the period's last; None where nothing is known."""
    first = add_months(month_of(period.last), 1 - CHART_MONTHS)
    chart: list[int | None] = [None] * CHART_MONTHS
    for days, kwh in uses:
        months = [days.first] if days.last <= month_end(days.first) else list(days.months())
        for month in months:
            place = (month.year - first.year) * 12 + month.month - first.month
            if 0 <= place < CHART_MONTHS:
                chart[place] = (chart[place] or 0) + (
                    kwh if len(months) == 1 else share_of(kwh, days, Period.month(month))
                )
    return chart


def _excise(bill: Bill, rated: facts.Point, reference: ReferenceData) -> dict[str, Any]:
    """Excise goes by volume, so energy billed without one is turned back into m³."""
    m3 = bill.m3
    if unmetered := bill.usage.unmetered_in(bill.period):
        m3 += to_whole(unmetered / Fraction(bill.conversion_factor))
    heating_kwh = int(sum(line.quantity for line in bill.lines if line.price_kind == "heating"))
    rate, terms = reference.excise_on(bill.period.last), rated.terms_on(bill.period.last)
    return {
        "m3": m3,
        "heating_m3": to_whole(Fraction(m3 * heating_kwh, bill.kwh)) if heating_kwh else 0,
        "rate": rate and str(rate.rate),
        "gj_per_m3": rate and str(rate.gj_of(rated.gas)),
        "price_kind": terms.price_kind,
        "ground": terms.exemption_ground or (HOUSEHOLD_GROUND if rated.is_household else ""),
        **({} if rated.gas == "E" else {"gas": rated.gas}),
    }


def _single(kind: str, name: str, days: Period, net: Decimal, vat_rate: Decimal, **values: Any) -> InvoiceLine:
    """A negative amount is a negative quantity, since a price cannot be below zero in FA(3)."""
    return InvoiceLine(
        kind=kind,
        name=name,
        first_day=days.first,
        last_day=days.last,
        quantity=Decimal(1 if net >= 0 else -1),
        unit="item",
        unit_price=abs(net),
        net=net,
        vat_rate=vat_rate,
        **values,
    )


def add_charge(paper: InvoiceDocument, charge: Charge) -> None:
    if charge.outside_vat:
        paper.invoice.settlement.append({"label": charge.name, "amount": str(charge.net), "charge": charge.pk})
    else:
        days, code = Period(charge.date, charge.date), charge.point.code if charge.point else ""
        paper.lines.append(
            _single(charge.kind, charge.name, days, charge.net, charge.vat_rate, source_id=charge.pk, point_code=code)
        )


def take_back(paper: InvoiceDocument, forecast: BilledPeriod, point: Point) -> None:
    """With exactly the VAT that the forecast carried, so that together they equal the plain bill."""
    name = say_in_polish(phrase("Less forecast invoice %(number)s", number=forecast.invoice.number))
    values = {"fixed_vat": -forecast.forecast_vat, "source_id": forecast.pk, "point_code": point.code}
    paper.lines.append(_single("forecast", name, forecast.period, -forecast.net, forecast.vat_rate, **values))


def close_settlement(paper: InvoiceDocument) -> InvoiceDocument:
    """Closes an invoice. If forecasts leave it below zero, a seller may want it to be their correction."""
    invoice = paper.close().invoice
    taken_back = [line.source_id for line in paper.lines if line.kind == "forecast"]
    if not (taken_back and invoice.gross < 0 and invoice.seller.settles_by_correction):
        return paper
    forecasts = Invoice.objects.filter(billed_periods__in=taken_back).distinct().order_by("issue_date", "pk")
    invoice.parties["corrected_forecasts"] = [
        {"key": each.pk, "number": each.number, "issue_date": str(each.issue_date)} for each in forecasts
    ]
    invoice.reason = say_in_polish(phrase("Forecasts settled by the use that was billed"))
    return paper.close()


def add_waiver(paper: InvoiceDocument, period: InvoicePeriod, waived: Decimal) -> None:
    period.details["waived"] = str(waived)
    name = say_in_polish(phrase("Undercharge not collected, as the tariff says"))
    if waived < 0:
        name = say_in_polish(phrase("Time-barred overcharge, not refunded"))
    _leave_out(paper, period, name, waived)


def add_left_standing(paper: InvoiceDocument, period: InvoicePeriod, amount: Decimal) -> None:
    period.details["left_standing"] = str(amount)
    _leave_out(paper, period, say_in_polish(phrase("Earlier difference, left as it was invoiced")), amount)


def _leave_out(paper: InvoiceDocument, period: InvoicePeriod, name: str, amount: Decimal) -> None:
    vat_rate = Decimal(period.details["vat_rate"])
    paper.lines.append(
        _single("waiver", name, period.period, -amount, vat_rate, period=period, point_code=period.point_code)
    )
