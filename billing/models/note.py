from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.models.invoice import NumberSeries
from common.fields import MoneyField
from common.models import Record
from customers.models import Customer
from letters.models import Letter


class DebitNote(Record):
    """A numbered claim outside VAT: interest, recovery compensation or illegal use. It never changes."""

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="debit_notes", verbose_name=_("customer"))
    series = models.ForeignKey(NumberSeries, models.PROTECT, related_name="notes", db_index=False)
    sequence = models.PositiveIntegerField()
    number = models.CharField(_("number"), max_length=32, unique=True)
    issue_date = models.DateField(_("issue date"))
    due_date = models.DateField(_("due date"))
    amount = MoneyField(_("amount"))
    letter = models.OneToOneField(Letter, models.PROTECT, related_name="note")

    seller_path = "customer__seller"

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(fields=["series", "sequence"], name="no_note_number_twice")]

    def __str__(self) -> str:
        return self.number
