"""Keeping the record of what stands in step with issued documents."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from billing.models import BilledPeriod, Charge, Invoice, InvoicePeriod
from billing.papers import Paper
from common import bulk
from common.money import ZERO, total
from customers.models import Point

_FOLLOWS_DOCUMENTS = (
    "basis",
    "invoice",
    "standing",
    "kwh",
    "net",
    "vat_rate",
    "waived",
    "usage",
    "closing",
    "forecast_vat",
)


def record_standing(papers: Sequence[Paper], *, user: Any) -> None:
    papers = [paper for paper in papers if paper.invoice.corrects_what != Invoice.Corrects.TO_ZERO]
    continued = [period.continues for paper in papers for period in paper.periods if period.continues]
    stored = {billed.pk: billed for billed in bulk.matching(BilledPeriod.objects.all(), "pk", continued)}
    new = []
    for paper in papers:
        lines = paper.lines_by_period()
        for period in paper.periods:
            billed = stored[period.continues] if period.continues else _blank(period)
            _follow(billed, paper.invoice, period, total(line.net for line in lines[id(period)] if not line.is_before))
            if not period.continues:
                new.append(billed)
    bulk.update_rows(list(stored.values()), _FOLLOWS_DOCUMENTS)
    bulk.insert_rows(new)
    ends = {billed.point_id: billed.last_day for billed in new if not billed.is_forecast}
    bulk.update_rows([Point(id=key, billed_until=last) for key, last in ends.items()], ["billed_until"])
    _mark_sources([paper for paper in papers if paper.invoice.type == Invoice.Type.INVOICE], user)


def _blank(period: InvoicePeriod) -> BilledPeriod:
    return BilledPeriod(
        point_id=period.point_id,
        first_day=period.first_day,
        last_day=period.last_day,
        is_forecast=period.basis == "forecast",
    )


def _follow(billed: BilledPeriod, invoice: Invoice, period: InvoicePeriod, net: Decimal) -> None:
    is_correction = invoice.type == Invoice.Type.CORRECTION
    if billed.is_forecast:
        billed.forecast_vat = invoice.vat + (billed.forecast_vat if is_correction else ZERO)
    if not is_correction:
        billed.invoice_id = invoice.pk
    billed.standing_id, billed.net = period.pk, net
    if is_correction or not period.continues:  # a reissue is a copy: what was waived since stays as it is
        details = period.details
        billed.basis, billed.kwh, billed.vat_rate = period.basis, period.kwh, Decimal(details["vat_rate"])
        billed.waived, billed.usage, billed.closing = (
            Decimal(details.get("waived", ZERO)),
            details["usage"],
            details["closing"],
        )


def _mark_sources(papers: Sequence[Paper], user: Any) -> None:
    """Forecasts are taken back, and charges billed, exactly once."""
    forecasts, charges = [], {}
    for paper in papers:
        for line in paper.lines:
            if line.kind == "forecast":
                forecasts.append(BilledPeriod(pk=line.source_id, settled_by=paper.invoice))
            elif line.source_id:
                charges[line.source_id] = paper.invoice
        charges |= {item["charge"]: paper.invoice for item in paper.invoice.settlement if "charge" in item}
    bulk.update_rows(forecasts, ["settled_by"])
    billed = list(bulk.matching(Charge.objects.all(), "pk", charges))
    for charge in billed:
        charge.invoice = charges[charge.pk]
    bulk.update_with_history(billed, ["invoice"], user=user)
