"""An invoice is delivered once its e-mail has gone, or a clerk says that it was posted."""

from datetime import date
from typing import Any

from django.conf import settings
from django.db.models import Exists, OuterRef, Q, QuerySet

from billing.models import Invoice
from billing.models.posted import Posted
from billing.printing import documents
from common.db import bulk
from customers.models import Customer
from letters.models import Mail


def _mailed(*states: str) -> Q:
    return Q(pk__in=Mail.objects.filter(state__in=states, invoice_id__isnull=False).values("invoice_id"))


def is_undelivered() -> Q:
    sent = Mail.objects.filter(invoice_id=OuterRef("pk"), state=Mail.State.SENT)
    return Q(~Exists(sent), status=Invoice.Status.ISSUED, posted=None)


def undelivered(invoices: QuerySet[Invoice]) -> QuerySet[Invoice]:
    return invoices.filter(is_undelivered())


def for_the_post(invoices: QuerySet[Invoice]) -> QuerySet[Invoice]:
    """Those released and undelivered that no e-mail is going to bring."""
    agreed = Customer.objects.filter(email_invoices=True).values("pk")
    coming = Q(_mailed(*Mail.ON_ITS_WAY)) | Q(customer__in=agreed, pdf=None, parties__by_email=True)
    left = documents.released(undelivered(invoices))
    return left.exclude(coming) if settings.SENDS_MAIL else left


def mark_posted(invoices: QuerySet[Invoice], today: date, *, user: Any) -> int:
    keys = list(documents.released(invoices).filter(posted=None).order_by().values_list("pk", flat=True))
    rows = (Posted(invoice_id=key, date=today, user=user) for key in keys)
    Posted.objects.bulk_create(rows, ignore_conflicts=True, batch_size=bulk.ROWS_AT_ONCE)
    return len(keys)
