from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.models import Invoice
from common.fields import MoneyField
from common.models import Audited, Record
from customers.models import Customer
from payments.models.bank import Payment


class LedgerEntry(Record):
    """Positive is what the customer owes. Entries are only ever added: a mistake is undone by a reversal."""

    class Kind(models.TextChoices):
        INVOICE = "invoice", _("invoice")
        FORECAST = "forecast", _("forecast invoice")
        CORRECTION = "correction", _("correction invoice")
        INTEREST_NOTE = "interest_note", _("interest note")
        DEBIT_NOTE = "debit_note", _("debit note")
        CREDIT = "credit", _("bonifikata")
        PAYMENT = "payment", _("payment")
        REFUND = "refund", _("refund")
        WRITE_OFF = "write_off", _("write-off")
        OPENING = "opening", _("opening balance")
        REVERSAL = "reversal", _("reversal")

    OF_INVOICES = (Kind.INVOICE, Kind.FORECAST, Kind.CORRECTION)

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="ledger", verbose_name=_("customer"))
    kind = models.CharField(_("kind"), max_length=13, choices=Kind)
    date = models.DateField(_("date"))
    due_date = models.DateField(_("due date"), null=True, blank=True)
    amount = MoneyField(_("amount"), help_text=_("What the customer owes; negative for an overpayment."))
    number = models.CharField(_("number"), max_length=60, db_index=True)
    title = models.CharField(_("title"), max_length=500, blank=True)
    invoice = models.ForeignKey(Invoice, models.PROTECT, null=True, related_name="ledger")
    payment = models.ForeignKey(Payment, models.PROTECT, null=True, related_name="entries")
    # The debt that this is meant for; without one, or beyond it, the oldest is paid first.
    target = models.ForeignKey("self", models.PROTECT, null=True, related_name="+", db_index=False)
    reverses = models.OneToOneField("self", models.PROTECT, null=True, related_name="reversal")
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False, verbose_name=_("user")
    )

    seller_path = "customer__seller"

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["customer", "number"], condition=models.Q(kind="opening"), name="one_opening_balance_a_number"
            )
        ]
        indexes = [models.Index(fields=["customer", "date", "amount"], name="ledger_sums")]
        verbose_name = _("ledger entry")
        verbose_name_plural = _("ledger")

    def __str__(self) -> str:
        return self.number or self.get_kind_display()


class Claimed(Record):
    """What has already been asked for on account of a debt, so that it is never asked for twice."""

    class Kind(models.TextChoices):
        INTEREST = "interest"
        COMPENSATION = "compensation"
        CARRIED = "carried"  # added to a later invoice's amount to pay

    debt = models.ForeignKey(LedgerEntry, models.PROTECT, related_name="claims")
    kind = models.CharField(max_length=12, choices=Kind)
    through = models.DateField()
    number = models.CharField(max_length=32)
    # Of interest, so that its note can be worked out again: the first day, and whether the lower rate applied.
    since = models.DateField(null=True)
    public_health = models.BooleanField(default=False, db_default=False)
    is_civil = models.BooleanField(default=False, db_default=False)

    seller_path = "debt__customer__seller"

    class Meta:
        default_permissions = ()


class Restart(Audited):
    """A suit or an acknowledgement, from which a debt's limitation runs anew (Civil Code art. 123)."""

    debt = models.ForeignKey(LedgerEntry, models.PROTECT, related_name="restarts", verbose_name=_("document"))
    date = models.DateField(_("date"))
    reason = models.CharField(_("reason"), max_length=200)

    seller_path = "debt__customer__seller"

    class Meta:
        ordering = ["date"]
        default_permissions = ()
        verbose_name = _("restart of limitation")

    def __str__(self) -> str:
        return f"{self.date:%d.%m.%Y}: {self.reason}"
