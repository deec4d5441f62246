"""An invoice as it stands after its corrections, and the corrections that need no rating."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from billing.documents.papers import InvoiceDocument, new_paper, unsaved_copy
from billing.documents.sections import close_settlement
from billing.models import BilledPeriod, Invoice, InvoiceLine, InvoicePeriod
from billing.rating.totals import RateTotal, difference, vat_table
from common.errors import Refusal
from common.polish import formatting
from customers.models import Customer
from customers.parties import parties_of

_NOT_AT_ZERO = ("waived", "left_standing")


@dataclass
class CorrectedInvoice:
    invoice: Invoice
    billed: list[BilledPeriod]
    lines: list[InvoiceLine]
    corrections: list[Invoice]

    @property
    def rounding(self) -> str:
        return self.invoice.parties["vat_rounding"]

    @property
    def table(self) -> list[RateTotal]:
        return vat_table((line.amount for line in self.lines), rounding=self.rounding)

    @property
    def buyer(self) -> dict[str, Any]:
        return [self.invoice, *self.corrections][-1].parties["buyer"]

    @property
    def is_cancelled(self) -> bool:
        return any(each.corrects_what == Invoice.Corrects.TO_ZERO for each in self.corrections)

    def new_correction(self, what: str, reason: str) -> InvoiceDocument:
        invoice = self.invoice
        parties = {**parties_of(invoice.customer), "buyer": self.buyer, "vat_rounding": self.rounding}
        parties["corrected"] = {
            "number": invoice.number,
            "issue_date": str(invoice.issue_date),
            "earlier": [each.number for each in self.corrections],
        }
        days = {"first_day": invoice.first_day, "last_day": invoice.last_day}
        return new_paper(
            invoice.customer,
            Invoice.Type.CORRECTION,
            parties=parties,
            corrects=invoice,
            corrects_what=what,
            reason=reason,
            **days,
        )

    def put_before(self, paper: InvoiceDocument, period: InvoicePeriod, billed: BilledPeriod) -> None:
        """Adds the state that `period` takes the place of."""
        old = billed.standing
        period.continues = billed.pk
        period.details["before"] = {
            "m3": old.m3,
            "conversion_factor": str(old.conversion_factor),
            "kwh": old.kwh,
            "group": old.group,
            **{name: old.details[name] for name in ("meters", "excise")},
        }
        if old.period != period.period:
            period.details["before"]["days"] = formatting.period(old.period)
        paper.lines += [_negated(line, period) for line in self.lines if line.period_id == old.pk]

    def put_to_zero(self, paper: InvoiceDocument, billed: BilledPeriod) -> None:
        details = {name: value for name, value in billed.standing.details.items() if name not in _NOT_AT_ZERO}
        details |= {"meters": [], "steps": [], "is_void": True}
        details["excise"] = {**details["excise"], "m3": 0, "heating_m3": 0}
        paper.periods.append(unsaved_copy(billed.standing, m3=0, kwh=0, details=details))
        self.put_before(paper, paper.periods[-1], billed)


def _negated(line: InvoiceLine, period: InvoicePeriod | None) -> InvoiceLine:
    fixed_vat = None if line.fixed_vat is None else -line.fixed_vat
    return unsaved_copy(
        line, period=period, quantity=-line.quantity, net=-line.net, fixed_vat=fixed_vat, is_before=True
    )


def standing_of(invoice_ids: Sequence[int]) -> list[CorrectedInvoice]:
    found = []
    for invoice in Invoice.objects.filter(pk__in=invoice_ids).select_related("customer__seller").order_by("pk"):
        billed = list(invoice.billed_periods.select_related("standing", "contract__customer__seller").order_by("id"))
        lines = list(InvoiceLine.objects.filter(period__in=[each.standing_id for each in billed], is_before=False))
        lines += invoice.lines.filter(period=None)
        found.append(
            CorrectedInvoice(
                invoice, billed, lines, list(invoice.corrections.filter(status="issued").order_by("issued_at", "pk"))
            )
        )
    return found


def _amendable(invoice: Invoice) -> CorrectedInvoice:
    (standing,) = standing_of([invoice.pk])
    if not invoice.is_issued or invoice.corrects_id or standing.is_cancelled:
        raise Refusal(_("Only an issued invoice that has not been cancelled can be corrected."))
    return standing


def buyer_correction(invoice: Invoice, reason: str) -> InvoiceDocument:
    standing = _amendable(invoice)
    now = parties_of(invoice.customer)["buyer"]
    if now["nip"] != standing.buyer["nip"]:
        raise Refusal(_("A wrong NIP cannot be corrected. Correct the invoice to zero and issue it again."))
    if now == standing.buyer:
        raise Refusal(_("The customer's details are the same as on the invoice. Change them first."))
    paper = standing.new_correction(Invoice.Corrects.BUYER, reason)
    paper.invoice.parties |= {"buyer": now, "buyer_before": standing.buyer}
    return paper.close()


def cancellation(invoice: Invoice, reason: str, *, reissue: bool) -> list[InvoiceDocument]:
    """A correction to zero and, with `reissue`, the same charges on a new invoice to today's buyer."""
    standing = _amendable(invoice)
    if any(billed.settled_by_id for billed in standing.billed):
        raise Refusal(_("This forecast is already settled, so it cannot be cancelled."))
    if not reissue and any(not billed.is_forecast for billed in standing.billed):
        raise Refusal(_("Billed days cannot be left without an invoice. Issue it again."))
    if not (standing.billed or standing.lines):
        raise Refusal(_("This invoice is corrected to zero."))
    zero = standing.new_correction(Invoice.Corrects.TO_ZERO, reason)
    for billed in standing.billed:
        standing.put_to_zero(zero, billed)
    zero.lines += [_negated(line, None) for line in standing.lines if line.period_id is None]
    zero.close(difference([], standing.table))
    return [zero, *_reissued(standing)] if reissue else [zero]


def _reissued(standing: CorrectedInvoice) -> list[InvoiceDocument]:
    """An invoice for each customer who now has some of the contracts. A forecast stays with whoever was charged it."""
    owners = {billed.standing.point_code: billed.contract.customer for billed in standing.billed}
    buyers = list(dict.fromkeys(owners.values()))
    usual = buyers[0] if len(buyers) == 1 else standing.invoice.customer
    taken_back = BilledPeriod.objects.filter(settled_by=standing.invoice).select_related("invoice__customer")
    charged = {forecast.pk: forecast.invoice.customer for forecast in taken_back}
    made: dict[Customer, InvoiceDocument] = {}

    def paper_of(buyer: Customer) -> InvoiceDocument:
        if buyer not in made:
            made[buyer] = new_paper(buyer, standing.invoice.type)
            made[buyer].invoice.parties |= {"vat_rounding": standing.rounding, "replaces": standing.invoice.number}
        return made[buyer]

    for billed in standing.billed:
        paper, old = paper_of(billed.contract.customer), billed.standing
        details = {name: value for name, value in old.details.items() if name != "before"}
        paper.periods.append(period := unsaved_copy(old, details=details, continues=billed.pk))
        paper.lines += [unsaved_copy(line, period=period) for line in standing.lines if line.period_id == old.pk]
    for line in (line for line in standing.lines if line.period_id is None):
        buyer = owners.get(line.point_code, usual)
        if line.kind != "forecast" or charged.get(line.source_id or 0) == buyer:
            paper_of(buyer).lines.append(unsaved_copy(line, period=None))
    return [close_settlement(paper) for paper in made.values()]
