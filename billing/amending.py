"""An invoice as it stands after its corrections, and the corrections that need no rating."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from billing.models import BilledPeriod, Invoice, InvoiceLine, InvoicePeriod
from billing.papers import Paper, new_paper, unsaved_copy
from billing.rating.totals import RateTotal, difference, vat_table
from common.errors import Refusal
from customers.models import Customer
from customers.parties import parties_of


@dataclass
class Standing:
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

    def new_correction(self, what: str, reason: str) -> Paper:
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

    def put_before(self, paper: Paper, period: InvoicePeriod, billed: BilledPeriod) -> None:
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
        paper.lines += [_negated(line, period) for line in self.lines if line.period_id == old.pk]


def _negated(line: InvoiceLine, period: InvoicePeriod | None) -> InvoiceLine:
    fixed_vat = None if line.fixed_vat is None else -line.fixed_vat
    return unsaved_copy(
        line, period=period, quantity=-line.quantity, net=-line.net, fixed_vat=fixed_vat, is_before=True
    )


def standing_of(invoice_ids: Sequence[int]) -> list[Standing]:
    found = []
    for invoice in Invoice.objects.filter(pk__in=invoice_ids).select_related("customer__seller").order_by("pk"):
        billed = list(invoice.billed_periods.select_related("standing", "point__customer__seller").order_by("id"))
        lines = list(InvoiceLine.objects.filter(period__in=[each.standing_id for each in billed], is_before=False))
        lines += invoice.lines.filter(period=None)
        found.append(
            Standing(
                invoice, billed, lines, list(invoice.corrections.filter(status="issued").order_by("issued_at", "pk"))
            )
        )
    return found


def _amendable(invoice: Invoice) -> Standing:
    (standing,) = standing_of([invoice.pk])
    if not invoice.is_issued or invoice.corrects_id or standing.is_cancelled:
        raise Refusal(_("Only an issued invoice that has not been cancelled can be corrected."))
    return standing


def buyer_correction(invoice: Invoice, reason: str) -> Paper:
    standing = _amendable(invoice)
    now = parties_of(invoice.customer)["buyer"]
    if now["nip"] != standing.buyer["nip"]:
        raise Refusal(_("A wrong NIP cannot be corrected. Correct the invoice to zero and issue it again."))
    if now == standing.buyer:
        raise Refusal(_("The customer's details are the same as on the invoice. Change them first."))
    paper = standing.new_correction(Invoice.Corrects.BUYER, reason)
    paper.invoice.parties |= {"buyer": now, "buyer_before": standing.buyer}
    return paper.close()


def cancellation(invoice: Invoice, reason: str, *, reissue: bool) -> list[Paper]:
    """A correction to zero and, with `reissue`, the same charges on a new invoice to today's buyer."""
    standing = _amendable(invoice)
    if any(billed.settled_by_id for billed in standing.billed):
        raise Refusal(_("This forecast is already settled, so it cannot be cancelled."))
    if not reissue and any(not billed.is_forecast for billed in standing.billed):
        raise Refusal(_("Billed days cannot be left without an invoice. Issue it again."))
    zero = standing.new_correction(Invoice.Corrects.TO_ZERO, reason)
    for billed in standing.billed:
        details = {**billed.standing.details, "meters": [], "steps": []}
        details["excise"] = {**details["excise"], "m3": 0, "heating_m3": 0}
        zero.periods.append(unsaved_copy(billed.standing, m3=0, kwh=0, details=details))
        standing.put_before(zero, zero.periods[-1], billed)
    zero.lines += [_negated(line, None) for line in standing.lines if line.period_id is None]
    zero.close(difference([], standing.table))
    return [zero, _reissued(standing)] if reissue else [zero]


def _reissued(standing: Standing) -> Paper:
    owners: set[Customer] = {billed.point.customer for billed in standing.billed} or {standing.invoice.customer}
    if len(owners) > 1:
        raise Refusal(_("The invoice's points now belong to different customers."))
    paper = new_paper(owners.pop(), standing.invoice.type)
    paper.invoice.parties |= {"vat_rounding": standing.rounding, "replaces": standing.invoice.number}
    copies: dict[int | None, InvoicePeriod | None] = {None: None}
    for billed in standing.billed:
        details = {name: value for name, value in billed.standing.details.items() if name != "before"}
        paper.periods.append(unsaved_copy(billed.standing, details=details, continues=billed.pk))
        copies[billed.standing_id] = paper.periods[-1]
    paper.lines = [unsaved_copy(line, period=copies[line.period_id]) for line in standing.lines]
    return paper.close()
