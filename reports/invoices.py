"""The export of invoices, with what is left to pay of each."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from billing.documents import papers
from billing.models import Invoice
from billing.resources import INVOICE_COLUMNS, invoice_record
from common.db import bulk
from payments.standing import standings

COLUMNS = {**INVOICE_COLUMNS, "id": "ID", "outstanding": _("Left to pay"), "payment_state": _("Payment")}


def invoices_with_payments(invoices: QuerySet[Invoice], as_of: date) -> Iterator[dict[str, Any]]:
    for part in bulk.chunks(invoices.select_related("seller", "customer").order_by("pk").iterator(), 1000):
        paid = standings(part, as_of)
        for paper in papers.load(part):
            standing = paid.get(paper.invoice.pk)
            yield invoice_record(paper) | {
                "id": paper.invoice.pk,
                "outstanding": standing and standing.outstanding,
                "payment_state": standing and standing.state.value,
            }
