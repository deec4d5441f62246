from django.db import models
from django.utils.translation import gettext_lazy as _

from common.fields import MoneyField
from common.models import Record
from customers.models import Customer
from payments.models.ledger import LedgerEntry


class ExcessiveNote(Record):
    """A note that asks for more than the ledger now bears out. `payments.excessive_notes` keeps it."""

    entry = models.OneToOneField(LedgerEntry, models.CASCADE, primary_key=True, related_name="+")
    customer = models.ForeignKey(Customer, models.CASCADE, related_name="+", verbose_name=_("customer"))
    right_amount = MoneyField(_("right amount"))

    seller_path = "customer__seller"

    class Meta:
        ordering = ["entry_id"]
        default_permissions = ("view",)
        verbose_name = _("note that is too high")
        verbose_name_plural = _("notes that are too high")

    def __str__(self) -> str:
        return str(self.entry)
