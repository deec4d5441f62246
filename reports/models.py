from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.models import Invoice
from common.fields import MoneyField, MonthField
from common.models import Audited, HasPeriod, Record
from common.polish import formatting
from common.scope import Reach
from customers.models import Point
from customers.models.span import under_contract
from tariffs.models import Seller


class OperatorInvoice(HasPeriod, Audited):
    """What the network operator billed the seller for one point's days."""

    point = models.ForeignKey(Point, models.PROTECT, related_name="+", verbose_name=_("delivery point"))
    first_day = models.DateField(_("from"))
    last_day = models.DateField(_("to"), db_index=True)
    net = MoneyField(_("net"))
    number = models.CharField(_("number"), max_length=60, blank=True)
    kwh = models.BigIntegerField("kWh", null=True, blank=True)

    seller_path = "point__customer__seller"

    class Meta:
        ordering = ["-last_day", "-id"]
        constraints = [
            models.UniqueConstraint(fields=["point", "first_day", "last_day", "number"], name="one_operator_item")
        ]
        verbose_name = _("item of the operator's invoice")
        verbose_name_plural = _("operator's invoices")

    def __str__(self) -> str:
        return f"{self.point} {formatting.period(self.period)}"

    @classmethod
    def visible_in(cls, reach: Reach) -> models.Q:
        return under_contract(reach, "point", "last_day")

    def clean(self) -> None:
        if self.first_day and self.last_day and self.last_day < self.first_day:
            raise ValidationError({"last_day": _("The end is before the start.")})


class Purchase(Audited):
    code = models.CharField(_("code"), max_length=60, unique=True, help_text=_("For example the invoice's number."))
    seller = models.ForeignKey(Seller, models.PROTECT, related_name="purchases", verbose_name=_("seller"))
    month = MonthField(_("month"), help_text=_("The month of delivery."))
    kwh = models.BigIntegerField("kWh", validators=[MinValueValidator(-(10**13)), MaxValueValidator(10**13)])
    net = MoneyField(_("net"), help_text=_("Below zero for a correction, or for gas sold back."))

    seller_path = "seller"

    class Meta:
        ordering = ["-month", "code"]
        verbose_name = _("gas purchase")
        verbose_name_plural = _("gas purchases")

    def __str__(self) -> str:
        return self.code


class TaxMonth(Audited):
    """A clerk's answer to which month an upward correction belongs (VAT act art. 29a ust. 17)."""

    invoice = models.OneToOneField(Invoice, models.PROTECT, related_name="tax_month", verbose_name=_("invoice"))
    month = MonthField(_("month"))

    seller_path = "invoice__seller"

    class Meta:
        default_permissions = ()
        verbose_name = _("correction's VAT month")
        verbose_name_plural = _("corrections' VAT months")


class HandedOver(Record):
    """The last file of one format made for a month. `marks` are its documents' KSeF marks, by their numbers."""

    seller = models.ForeignKey(Seller, models.PROTECT, related_name="+", verbose_name=_("seller"))
    month = MonthField(_("month"))
    format = models.CharField(
        _("file"), max_length=6, choices={"jpk": "JPK_V7M", "optima": "Comarch Optima", "epp": "InsERT EPP"}
    )
    made_at = models.DateTimeField(_("handed over"))
    marks = models.JSONField()
    is_outdated = models.BooleanField(_("to send again"), default=False)

    seller_path = "seller"

    class Meta:
        ordering = ["-month", "seller_id", "format"]
        constraints = [models.UniqueConstraint(fields=["seller", "month", "format"], name="one_file_a_month")]
        default_permissions = ("view",)
        verbose_name = _("file for the accountant")
        verbose_name_plural = _("files for the accountant")

    def __str__(self) -> str:
        return f"{self.get_format_display()} {formatting.month(self.month)}"
