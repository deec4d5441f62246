from django.conf import settings
from django.db import models

from billing.models.invoice import Invoice
from common.models import Record


class Posted(Record):
    """A clerk's word that an invoice was handed over or put in the post."""

    invoice = models.OneToOneField(Invoice, models.PROTECT, primary_key=True, related_name="posted")
    date = models.DateField()
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False)

    seller_path = "invoice__seller"

    class Meta:
        default_permissions = ()
