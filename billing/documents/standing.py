"""Keeping the record of what stands in step with issued documents."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Max

from billing.documents.papers import InvoiceDocument
from billing.models import BilledPeriod, Charge, Invoice, InvoicePeriod
from billing.summaries import SalesChange
from common.db import bulk
from common.money import ZERO, total
from customers.models import Contract
from customers.models.contract import contract_finder
from customers.models.point import copy_latest_contracts

_TO_ZERO = Invoice.Corrects.TO_ZERO
_OWN = ("id", "point", "contract", "is_forecast", "settled_by", "doubt")
_FOLLOWS_DOCUMENTS = [field.name for field in BilledPeriod._meta.fields if field.name not in _OWN]


def record_billed_periods(papers: Sequence[InvoiceDocument], *, user: Any) -> None:
    continued = {period.continues for paper in papers for period in paper.periods if period.continues}
    stored = {billed.pk: billed for billed in bulk.matching(BilledPeriod.objects.all(), "pk", continued)}
    new, sales = [], SalesChange()
    find = contract_finder({period.point_id for paper in papers for period in paper.periods})
    for paper in papers:
        lines = paper.lines_by_period()
        for period in paper.periods:
            billed = stored[period.continues] if period.continues else _blank(period, paper.invoice)
            if period.continues:
                sales.add(billed, -1)
            else:
                billed.contract_id = find(period.point_id, period.first_day)
                new.append(billed)
            _follow(billed, paper.invoice, period, total(line.net for line in lines[id(period)] if not line.is_before))
            sales.add(billed, 1)
    if papers:
        sales.store(papers[0].invoice.seller_id)
    # The void ones first: a neighbour may be taking over their days.
    bulk.update_rows(sorted(stored.values(), key=lambda billed: not billed.is_void), _FOLLOWS_DOCUMENTS)
    bulk.insert_rows(new)
    _move_billed_until(new, list(stored.values()))
    cancelled = [paper.invoice.corrects_id for paper in papers if paper.invoice.corrects_what == _TO_ZERO]
    BilledPeriod.objects.filter(settled_by__in=cancelled).update(settled_by=None)
    _mark_sources([paper for paper in papers if paper.invoice.type == Invoice.Type.INVOICE], user)


def _blank(period: InvoicePeriod, invoice: Invoice) -> BilledPeriod:
    """A correction that divides a period adds one to the invoice that it corrects."""
    return BilledPeriod(
        point_id=period.point_id, invoice_id=invoice.corrects_id or invoice.pk, is_forecast=period.basis == "forecast"
    )


def _follow(billed: BilledPeriod, invoice: Invoice, period: InvoicePeriod, net: Decimal) -> None:
    is_correction, details = invoice.type == Invoice.Type.CORRECTION, period.details
    if billed.is_forecast:
        billed.forecast_vat = invoice.vat + (billed.forecast_vat if is_correction else ZERO)
    if not is_correction:
        billed.invoice_id, billed.keeps_buyer = invoice.pk, False
    billed.standing_id, billed.net, billed.kwh = period.pk, net, period.kwh
    billed.is_void = details.get("is_void", False)
    # A cancellation and its reissue only move the charges: what was waived or read since stays as it is.
    if not period.continues or invoice.corrects_what == Invoice.Corrects.AMOUNTS:
        billed.first_day, billed.last_day = period.first_day, period.last_day
        billed.basis, billed.vat_rate = period.basis, Decimal(details["vat_rate"])
        billed.waived, billed.left_standing = (Decimal(details.get(name, ZERO)) for name in ("waived", "left_standing"))
        billed.usage, billed.closing, billed.meters = details["usage"], details["closing"], None
        if "cut" in details:
            billed.closed_by, billed.cycle_months, reach = details["cut"]
            billed.reach = reach and date.fromisoformat(reach)


def _move_billed_until(new: Sequence[BilledPeriod], corrected: Sequence[BilledPeriod]) -> None:
    ends: dict[int, date | None] = {billed.contract_id: billed.last_day for billed in new if not billed.is_forecast}
    actual = BilledPeriod.objects.filter(is_forecast=False).order_by().values_list("contract").annotate(Max("last_day"))
    keys = {billed.contract_id for billed in corrected}
    ends |= dict.fromkeys(keys) | dict(bulk.matching(actual, "contract", keys))
    bulk.update_rows([Contract(id=key, billed_until=last) for key, last in ends.items()], ["billed_until"])
    copy_latest_contracts({billed.point_id for billed in (*new, *corrected)}, ["billed_until"])


def _mark_sources(papers: Sequence[InvoiceDocument], user: Any) -> None:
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
