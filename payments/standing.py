"""What is left to pay of each invoice."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple

from django.db import models
from django.db.models import Exists, OuterRef, Q, Sum
from django.utils.translation import gettext_lazy as _

from billing.documents.papers import InvoiceDocument
from billing.models import Invoice
from common.money import ZERO, total
from payments.debtors import ledgers_of, unpaid_in
from payments.models import LedgerEntry
from payments.models.overdue import Unpaid


class PaymentState(models.TextChoices):
    UNPAID = "unpaid", _("unpaid")
    PARTLY_PAID = "partly_paid", _("partly paid")
    OVERDUE = "overdue", _("overdue")
    PAID = "paid", _("paid")


class Standing(NamedTuple):
    outstanding: Decimal
    state: PaymentState


def standing_of(unpaid: Unpaid | None, day: date) -> Standing:
    if unpaid is None:
        return Standing(ZERO, PaymentState.PAID)
    if unpaid.due_date < day:
        return Standing(unpaid.left, PaymentState.OVERDUE)
    return Standing(unpaid.left, PaymentState.PARTLY_PAID if unpaid.is_begun else PaymentState.UNPAID)


def in_state(state: str, day: date) -> Q:
    """`standing_of`, as a condition on invoices, for today or later."""
    rows = Unpaid.objects.values("invoice")
    if state == PaymentState.PAID:
        return Q(~Exists(rows.filter(invoice=OuterRef("pk"))), issue_date__isnull=False)  # an index has the date
    if state == PaymentState.OVERDUE:
        return Q(pk__in=rows.filter(due_date__lt=day))
    return Q(pk__in=rows.filter(due_date__gte=day, is_begun=state == PaymentState.PARTLY_PAID))


def standings(invoices: Sequence[Invoice], as_of: date) -> dict[int, Standing]:
    """Of the issued ones, from the ledger as it stood. One dated later is given as on its own day."""
    ledgers, found = ledgers_of({each.customer_id for each in invoices}), {}

    @cache
    def unpaid(customer_id: int, day: date) -> dict[int, Unpaid]:
        known = [entry for entry in ledgers[customer_id] if entry.date <= as_of or entry.invoice_id]
        return {each.invoice_id: each for each in unpaid_in(known, day)}

    for invoice in invoices:
        if invoice.is_issued and invoice.issue_date:
            day = max(as_of, invoice.issue_date)
            found[invoice.pk] = standing_of(unpaid(invoice.customer_id, day).get(invoice.pk), as_of)
    return found


def set_offs(papers: Sequence[InvoiceDocument]) -> dict[int, dict[str, Any]]:
    """For the page of a document below zero: how much of it lowers what was still owed, and is so no overpayment."""
    found = {}
    for invoice in (paper.invoice for paper in papers if paper.invoice.to_pay < 0):
        entries = LedgerEntry.objects.filter(customer=invoice.customer_id, date__lte=invoice.issue_date or date.max)
        if own := entries.filter(invoice=invoice).order_by("pk").first():
            owed = entries.filter(pk__lt=own.pk).aggregate(sum=Sum("amount", default=ZERO))["sum"]
            carried = total(Decimal(item["amount"]) for item in invoice.settlement if "charge" not in item)
            if (set_off := min(owed - carried, -invoice.to_pay)) > 0:
                found[invoice.pk] = {"set_off": set_off, "overpaid": -invoice.to_pay - set_off}
    return found
