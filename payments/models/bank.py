from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from common.fields import MoneyField
from common.models import Audited, Record, index_where_set
from common.polish import formatting
from customers.models import Customer
from tariffs.models import Seller


class Statement(Record):
    seller = models.ForeignKey(Seller, models.PROTECT, related_name="statements", verbose_name=_("seller"))
    file_name = models.CharField(_("file"), max_length=200)
    reference = models.CharField(_("number"), max_length=80)
    digest = models.CharField(max_length=32)
    imported_at = models.DateTimeField(_("imported"), auto_now_add=True)
    # The closing balance less the opening one and all lines. Anything but zero means that lines are missing.
    discrepancy = MoneyField(_("discrepancy"), null=True)
    # Empty for a file that has no balances of the account, and for one stored by the first release.
    account = models.CharField(_("account"), max_length=40, blank=True)
    opening = MoneyField(_("opening balance"), null=True)
    closing = MoneyField(_("closing balance"), null=True)
    closed_on = models.DateField(_("closed on"), null=True)

    seller_path = "seller"

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(fields=["seller", "digest"], name="one_copy_of_a_statement")]
        verbose_name = _("bank statement")
        verbose_name_plural = _("bank statements")

    def __str__(self) -> str:
        return self.reference


class Payment(Audited):
    """Money that came in. A negative one is the bank taking a payment back."""

    class State(models.TextChoices):
        UNMATCHED = "unmatched", _("to match")
        MATCHED = "matched", _("booked")
        IGNORED = "ignored", _("not from a customer")
        REVERSED = "reversed", _("reversed by the bank")
        DUPLICATE = "duplicate", _("entered twice")

    code = models.CharField(_("code"), max_length=60, unique=True)
    seller = models.ForeignKey(Seller, models.PROTECT, related_name="payments", verbose_name=_("seller"))
    # Of the first part, if the payment is split between customers.
    customer = models.ForeignKey(
        Customer, models.PROTECT, null=True, related_name="payments", verbose_name=_("customer")
    )
    date = models.DateField(_("date"), db_index=True, help_text=_("The value date."))
    booked_on = models.DateField(_("booking date"), null=True, blank=True)
    amount = MoneyField(_("amount"))
    title = models.CharField(_("title"), max_length=500, blank=True)
    sender = models.CharField(_("sender"), max_length=300, blank=True)
    sender_account = models.CharField(_("sender's account"), max_length=40, blank=True, db_index=True)
    virtual_account = models.CharField(_("virtual account's last 12 digits"), max_length=12, blank=True)
    bank_reference = models.CharField(_("bank's reference"), max_length=80, blank=True)
    source = models.CharField(max_length=10, blank=True, editable=False)
    statement = models.ForeignKey(
        Statement, models.PROTECT, null=True, related_name="payments", verbose_name=_("bank statement")
    )
    state = models.CharField(_("state"), max_length=9, choices=State, default=State.UNMATCHED)
    # Why it was left to a clerk, and the booked payment that it may repeat.
    doubt = models.JSONField(null=True, editable=False)
    twin = models.ForeignKey("self", models.PROTECT, null=True, editable=False, related_name="+", db_index=False)

    seller_path = "seller"

    class Meta:
        ordering = ["-date", "-id"]
        indexes = [
            models.Index(fields=["state"], condition=models.Q(state="unmatched"), name="unmatched_payments"),
            index_where_set("twin", name="doubled_payments"),
        ]
        verbose_name = _("payment")
        verbose_name_plural = _("payments")

    def __str__(self) -> str:
        return f"{formatting.day(self.date)}, {formatting.money(self.amount)}"

    def clean(self) -> None:
        if self.amount is not None and self.amount <= 0:
            raise ValidationError({"amount": _("The amount must be above zero.")})
