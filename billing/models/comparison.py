from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from common.fields import MoneyField
from common.models import Audited, HasPeriod
from common.scope import Reach
from customers.models import Point
from customers.models.span import under_contract


class ExternalInvoice(HasPeriod, Audited):
    """What another system billed for a point and period, kept to compare with our own calculation."""

    number = models.CharField(_("number"), max_length=60, blank=True)
    point = models.ForeignKey(Point, models.CASCADE, related_name="+", verbose_name=_("delivery point"))
    first_day = models.DateField(_("from"))
    last_day = models.DateField(_("to"))
    net = MoneyField(_("net"))
    gross = MoneyField(_("gross"), null=True, blank=True)
    kwh = models.BigIntegerField("kWh", null=True, blank=True)

    seller_path = "point__customer__seller"

    class Meta:
        ordering = ["-last_day", "point_id"]
        constraints = [models.UniqueConstraint(fields=["point", "first_day"], name="one_external_invoice_a_period")]
        verbose_name = _("other system's invoice")
        verbose_name_plural = _("other system's invoices")

    def __str__(self) -> str:
        return self.number or str(self.pk)

    @classmethod
    def visible_in(cls, reach: Reach) -> models.Q:
        return under_contract(reach, "point", "first_day")

    def clean(self) -> None:
        if self.first_day and self.last_day and self.last_day < self.first_day:
            raise ValidationError({"last_day": _("The end is before the start.")})
