"""Dated figures that no seller sets."""

from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from common.fields import AreaField, MonthField
from common.models import Audited
from common.money import trimmed
from common.polish import formatting

# Wide enough for nitrogen-rich gas, narrow enough to catch a value given in the other unit.
PLAUSIBLE = {"MJ/m3": (18, 55), "kWh/m3": (5, 15)}


class CalorificValue(Audited):
    class Unit(models.TextChoices):
        MJ = "MJ/m3", "MJ/m³"
        KWH = "kWh/m3", "kWh/m³"

    area = AreaField(_("area"), max_length=40, help_text=_("The operator's calorific area (ORCS), as on the points."))
    month = MonthField(_("month"))
    value = models.DecimalField(_("value"), max_digits=9, decimal_places=6)
    unit = models.CharField(_("unit"), max_length=6, choices=Unit)

    shared = True

    class Meta:
        ordering = ["-month", "area"]
        constraints = [models.UniqueConstraint(fields=["area", "month"], name="one_calorific_value_a_month")]
        verbose_name = _("calorific value")
        verbose_name_plural = _("calorific values")

    def __str__(self) -> str:
        return f"{self.area} {formatting.month(self.month)}"

    def used_by(self) -> models.Q:
        return models.Q(customers__contracts__point__calorific_area=self.area)

    def clean(self) -> None:
        if self.value is not None and self.unit in PLAUSIBLE:
            low, high = PLAUSIBLE[self.unit]
            if not low <= self.value <= high:
                message = _("Natural gas has %(low)s to %(high)s %(unit)s. Check the value and its unit.")
                raise ValidationError({"value": message % {"low": low, "high": high, "unit": self.get_unit_display()}})


class DatedRate(Audited):
    """Holds from its date until the next one begins."""

    valid_from = models.DateField(_("valid from"), unique=True)
    rate: "models.DecimalField[Decimal, Decimal]"

    shared = True

    class Meta:
        abstract = True
        ordering = ["-valid_from"]

    def __str__(self) -> str:
        return f"{formatting.day(self.valid_from)}: {formatting.number(trimmed(self.rate))}"


class VatRate(DatedRate):
    rate = models.DecimalField(
        _("rate (%)"), max_digits=4, decimal_places=2, validators=[MinValueValidator(0), MaxValueValidator(50)]
    )

    class Meta(DatedRate.Meta):
        verbose_name = _("VAT rate")
        verbose_name_plural = _("VAT rates")


def _gj(label: Any, usual: str) -> "models.DecimalField[Decimal, Decimal]":
    return models.DecimalField(
        label, max_digits=6, decimal_places=4, default=Decimal(usual), validators=[MinValueValidator(0)]
    )


class ExciseRate(DatedRate):
    rate = models.DecimalField(_("rate (zł/GJ)"), max_digits=6, decimal_places=2, validators=[MinValueValidator(0)])
    gj_per_m3 = _gj(_("statutory GJ per m³"), "0.031")
    gj_per_m3_lw = _gj(_("for gas Lw"), "0.027")
    gj_per_m3_ls = _gj(_("for gas Ls"), "0.024")

    class Meta(DatedRate.Meta):
        verbose_name = _("excise rate")
        verbose_name_plural = _("excise rates")

    def gj_of(self, gas: str) -> Decimal:
        return {"E": self.gj_per_m3, "Lw": self.gj_per_m3_lw, "Ls": self.gj_per_m3_ls}[gas]
