from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from common.models import Audited
from common.polish import formatting


class InterestRate(Audited):
    """The statutory rate for late payment in commercial transactions. It holds for its half-year and no longer."""

    valid_from = models.DateField(_("half-year from"), unique=True, help_text=_("1 January or 1 July."))
    rate = models.DecimalField(
        _("rate (%)"), max_digits=5, decimal_places=2, validators=[MinValueValidator(2), MaxValueValidator(100)]
    )

    shared = True

    class Meta:
        ordering = ["-valid_from"]
        verbose_name = _("interest rate")
        verbose_name_plural = _("interest rates")

    def __str__(self) -> str:
        return f"{formatting.day(self.valid_from)}: {formatting.number(self.rate)}%"

    def clean(self) -> None:
        if self.valid_from and (self.valid_from.month, self.valid_from.day) not in ((1, 1), (7, 1)):
            raise ValidationError({"valid_from": _("1 January or 1 July.")})


class CivilRate(Audited):
    """The statutory rate for late payment that a household owes (Civil Code art. 481). It holds until the next."""

    valid_from = models.DateField(_("valid from"), unique=True)
    rate = models.DecimalField(
        _("rate (%)"), max_digits=5, decimal_places=2, validators=[MinValueValidator(2), MaxValueValidator(100)]
    )

    shared = True

    class Meta:
        ordering = ["-valid_from"]
        verbose_name = _("civil interest rate")
        verbose_name_plural = _("civil interest rates")

    def __str__(self) -> str:
        return f"{formatting.day(self.valid_from)}: {formatting.number(self.rate)}%"


class EuroRate(Audited):
    date = models.DateField(_("date"), unique=True, help_text=_("The last working day of a month."))
    rate = models.DecimalField(
        _("NBP mean rate (zł)"), max_digits=7, decimal_places=4, validators=[MinValueValidator(Decimal(1))]
    )

    shared = True

    class Meta:
        ordering = ["-date"]
        verbose_name = _("euro rate")
        verbose_name_plural = _("euro rates")

    def __str__(self) -> str:
        return f"{formatting.day(self.date)}: {formatting.number(self.rate)}"
