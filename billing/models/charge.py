from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.models.invoice import Invoice
from common.fields import MoneyField
from common.models import Audited
from customers.models import Customer, Point

STANDARD_VAT = Decimal(23)


class Charge(Audited):
    """A one-off amount that waits for the customer's next invoice."""

    class Kind(models.TextChoices):
        FEE = "fee", _("fee")
        BONIFIKATA = "bonifikata", _("bonifikata")

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="charges", verbose_name=_("customer"))
    point = models.ForeignKey(
        Point, models.PROTECT, null=True, blank=True, related_name="charges", verbose_name=_("delivery point")
    )
    kind = models.CharField(_("kind"), max_length=10, choices=Kind, default=Kind.FEE, editable=False)
    date = models.DateField(_("date"))
    name = models.CharField(_("name on the invoice"), max_length=280)
    net = MoneyField(_("net amount (zł)"), help_text=_("A negative amount lowers the invoice."))
    vat_rate = models.DecimalField(
        _("VAT rate (%)"),
        max_digits=4,
        decimal_places=2,
        default=STANDARD_VAT,
        validators=[MinValueValidator(0), MaxValueValidator(50)],
    )
    outside_vat = models.BooleanField(_("outside VAT"), default=False, editable=False)
    invoice = models.ForeignKey(
        Invoice, models.PROTECT, null=True, editable=False, related_name="charges", verbose_name=_("invoice")
    )
    credited_on = models.DateField(_("credited to the account on"), null=True, editable=False)

    seller_path = "customer__seller"

    class Meta:
        ordering = ["-date", "-id"]
        verbose_name = _("one-off charge")
        verbose_name_plural = _("one-off charges")

    def __str__(self) -> str:
        return self.name

    @property
    def is_waiting(self) -> bool:
        return self.invoice_id is None and self.credited_on is None

    def clean(self) -> None:
        if self.point and self.customer_id and not self.point.contracts.filter(customer=self.customer_id).exists():
            raise ValidationError({"point": _("This point belongs to another customer.")})
        if self.net == 0:
            raise ValidationError({"net": _("The amount cannot be zero.")})
