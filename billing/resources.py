from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from billing.analysis import comparing
from billing.documents import papers
from billing.models import ExternalInvoice, Invoice
from common.db import bulk
from common.importing import widgets
from common.importing.columns import Column, columns_of
from common.importing.kinds import Report, add_report, importable
from common.importing.resource import TableResource
from common.money import trimmed

INVOICE_COLUMNS = {
    "number": _("Number"),
    "type": _("Type"),
    "seller": _("Seller"),
    "customer": _("Customer"),
    "issue_date": _("Issue date"),
    "due_date": _("Due date"),
    "corrects": _("Corrects"),
    "net": _("Net"),
    "vat": _("VAT"),
    "gross": _("Gross"),
    "to_pay": _("To pay"),
}
COMPARISON_COLUMNS = {
    "number": _("Number"),
    "point": _("Point"),
    "from": _("From"),
    "to": _("To"),
    "billed": _("Billed"),
    "expected": _("Expected"),
    "difference": _("Difference"),
    "billed_gross": _("Billed gross"),
    "expected_gross": _("Expected gross"),
    "billed_kwh": _("Billed kWh"),
    "expected_kwh": _("Expected kWh"),
    "problem": _("Note"),
}


@importable
class ExternalInvoiceResource(TableResource):
    kind = "external_invoices"
    columns = {
        **columns_of(ExternalInvoice, "number", "point", number=widgets.Code()),
        "first_day": Column(ExternalInvoice, "first_day", aliases=("okres od",)),
        "last_day": Column(ExternalInvoice, "last_day", aliases=("okres do",)),
        **columns_of(ExternalInvoice, "net", "gross", "kwh"),
    }
    key = ("point", "first_day")


def invoice_records(invoices: QuerySet[Invoice]) -> Iterator[dict[str, Any]]:
    ordered = invoices.select_related("seller", "customer").order_by("pk")
    for part in bulk.chunks(ordered.iterator(), 1000):
        yield from map(invoice_record, papers.load(part))


def invoice_record(paper: papers.InvoiceDocument) -> dict[str, Any]:
    invoice = paper.invoice
    return {
        "number": invoice.number,
        "type": invoice.type,
        "seller": invoice.seller.code,
        "customer": invoice.customer.code,
        "issue_date": invoice.issue_date,
        "due_date": invoice.due_date,
        "corrects": invoice.parties.get("corrected", {}).get("number"),
        "net": invoice.net,
        "vat": invoice.vat,
        "gross": invoice.gross,
        "to_pay": invoice.to_pay,
        "periods": [
            {
                "point": period.point_code,
                "from": period.first_day,
                "to": period.last_day,
                "m3": period.m3,
                "conversion_factor": period.conversion_factor,
                "kwh": period.kwh,
                "basis": period.basis,
            }
            for period in paper.periods
        ],
        "lines": [
            {
                "kind": line.kind,
                "point": line.point_code or None,
                "from": line.first_day,
                "to": line.last_day,
                "quantity": trimmed(line.quantity),
                "unit": line.unit,
                "unit_price": trimmed(line.unit_price, 2),
                "net": line.net,
                "vat_rate": trimmed(line.vat_rate),
            }
            for line in paper.lines
        ],
    }


def comparison_records(externals: QuerySet[ExternalInvoice]) -> Iterator[dict[str, Any]]:
    for each in comparing.compare(externals):
        theirs, bill = each.external, each.bill
        yield {
            "number": theirs.number,
            "point": theirs.point.code,
            "from": theirs.first_day,
            "to": theirs.last_day,
            "billed": theirs.net,
            "expected": bill and bill.net,
            "difference": each.difference,
            "billed_gross": theirs.gross,
            "expected_gross": each.gross,
            "billed_kwh": theirs.kwh,
            "expected_kwh": bill and bill.kwh,
            "problem": each.problem,
        }


add_report("parallel_run", Report(COMPARISON_COLUMNS, lambda as_of: comparison_records(ExternalInvoice.objects.all())))
