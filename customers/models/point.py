from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from common import formatting
from common.days import DAY
from common.fields import AreaField, MonthField, PointCodeField
from common.models import Addressed, Audited, Searchable
from customers.models.customer import Customer
from tariffs.models import GroupOffer, PriceKind, Tariff
from tariffs.models.tariff import rate_field


class Point(Addressed, Searchable, Audited):
    code = PointCodeField(_("code"), max_length=40, unique=True, help_text=_("The operator's number, or your own."))
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="points", verbose_name=_("customer"))
    calorific_area = AreaField(_("calorific area"), max_length=40, help_text=_("Whose calorific values apply here."))
    start_date = models.DateField(_("contract starts"))
    end_date = models.DateField(_("contract ends"), null=True, blank=True, help_text=_("The last day of supply."))
    billed_through = models.DateField(
        _("billed elsewhere through"),
        null=True,
        blank=True,
        help_text=_("The last day billed by a previous system. Billing starts from a reading of that day."),
    )
    cycle_months = models.PositiveSmallIntegerField(
        _("billing cycle (months)"),
        default=1,
        validators=[MinValueValidator(1), MaxValueValidator(12)],
        help_text=_("Longer than 1 only up to 110 kWh/h."),
    )
    monthly_forecasts = models.BooleanField(
        _("monthly forecasts"), default=False, help_text=_("A forecast invoice in each month without a settlement.")
    )
    has_recorder = models.BooleanField(
        _("hourly recorder"), default=False, help_text=_("The point's days then run from 06:00 to 06:00.")
    )
    # Kept by billing, for lists and checks.
    billed_until = models.DateField(_("billed until"), null=True, editable=False)

    searched = ("code", "street", "city")
    seller_path = "customer__seller"
    first_terms: "Terms"  # set by the import and export

    class Meta:
        ordering = ["code"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(end_date=None) | models.Q(end_date__gte=models.F("start_date")),
                name="contract_ends_after_it_starts",
                violation_error_message=_("The end is before the start."),
            )
        ]
        indexes = [models.Index(fields=["calorific_area"], name="points_by_area")]
        verbose_name = _("delivery point")
        verbose_name_plural = _("delivery points")

    def __str__(self) -> str:
        return self.code

    @property
    def first_unbilled_day(self) -> date:
        last = self.billed_until or self.billed_through
        return last + DAY if last else self.start_date

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:  # a run may have moved `billed_until` since this copy was read
            kept = {"id", "billed_until"}
            kwargs.setdefault("update_fields", [each.name for each in self._meta.fields if each.name not in kept])
        super().save(*args, **kwargs)

    def clean(self) -> None:
        if not self.start_date:
            return
        if self.end_date and self.end_date < self.start_date:
            raise ValidationError({"end_date": _("The end is before the start.")})
        if self.billed_through and not self.start_date - DAY <= self.billed_through <= (self.end_date or date.max):
            raise ValidationError({"billed_through": _("This day is outside the contract.")})
        if self.pk:
            self._check_against(Point.objects.select_related("customer").get(pk=self.pk))

    def _check_against(self, stored: "Point") -> None:
        if self.customer_id and self.customer.seller_id != stored.customer.seller_id:
            raise ValidationError({"customer": _("A point cannot move to another seller's customer.")})
        if not stored.billed_until:
            return
        for name in ("start_date", "billed_through"):
            if getattr(self, name) != getattr(stored, name):
                raise ValidationError({name: _("Invoices start from this day, so it can no longer change.")})

    def terms_on(self, day: date) -> "Terms | None":
        begun = [terms for terms in self.terms.all() if (terms.valid_from or date.min) <= day]
        return max(begun, key=lambda terms: terms.valid_from or date.min, default=None)


def _percent(label: Any, help_text: Any) -> "models.DecimalField[Decimal | None, Decimal | None]":
    validators = [MinValueValidator(0), MaxValueValidator(100)]
    return models.DecimalField(
        label, max_digits=7, decimal_places=4, null=True, blank=True, validators=validators, help_text=help_text
    )


class Terms(Audited):
    """A point's contract terms, from a date until the next terms begin."""

    point = models.ForeignKey(Point, models.CASCADE, related_name="terms", verbose_name=_("delivery point"))
    valid_from = models.DateField(
        _("valid from"), null=True, blank=True, help_text=_("Empty for the terms that the contract starts with.")
    )
    tariff = models.ForeignKey(
        Tariff, models.PROTECT, related_name="+", limit_choices_to={"kind": "sale"}, verbose_name=_("tariff")
    )
    capacity = models.PositiveIntegerField(
        _("capacity (kWh/h)"), validators=[MinValueValidator(1), MaxValueValidator(100_000_000)]
    )
    price_kind = models.CharField(_("price kind"), max_length=7, choices=PriceKind)
    annual_kwh = models.PositiveBigIntegerField(_("yearly quantity (kWh)"), null=True, blank=True)
    group = models.CharField(_("group"), max_length=20, blank=True, help_text=_("Empty: chosen from the capacity."))
    heating_share = _percent(_("heating share (%)"), _("For mixed use; the rest takes the exempt price."))
    exemption_ground = models.CharField(
        _("ground of the excise exemption"), max_length=120, blank=True, help_text=_("As the contract states it.")
    )
    distribution_tariff = models.ForeignKey(
        Tariff,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        limit_choices_to={"kind": "distribution"},
        verbose_name=_("distribution tariff"),
        help_text=_("For a comprehensive contract."),
    )
    distribution_group = models.CharField(_("distribution group"), max_length=20, blank=True)
    second_tariff = models.ForeignKey(
        Tariff,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        limit_choices_to={"kind": "sale"},
        verbose_name=_("second tariff"),
        help_text=_("For a declared share of the use, as schools and hospitals have."),
    )
    second_share = _percent(_("second tariff's share (%)"), "")
    offer = models.ForeignKey(
        GroupOffer,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        limit_choices_to={"for_everyone": False},
        verbose_name=_("lower price offer"),
    )
    individual_price = rate_field(_("individual price (gr/kWh)"))
    individual_heating_price = rate_field(_("individual heating price (gr/kWh)"), help_text=_("For mixed use only."))
    calorific_instrument = models.BooleanField(
        _("agreed calorific instrument"), default=False, help_text=_("Its factors then come with the readings.")
    )

    seller_path = "point__customer__seller"

    class Meta:
        ordering = ["point_id", models.F("valid_from").asc(nulls_first=True)]
        constraints = [
            models.UniqueConstraint(fields=["point", "valid_from"], name="one_set_of_terms_a_day"),
            models.UniqueConstraint(
                fields=["point"], condition=models.Q(valid_from=None), name="one_first_set_of_terms"
            ),
        ]
        verbose_name = _("contract terms")
        verbose_name_plural = _("contract terms")

    def __str__(self) -> str:
        if self.valid_from:
            return _("from %(day)s") % {"day": formatting.day(self.valid_from)}
        return str(_("from the start of the contract"))


class OverrunWaiver(Audited):
    point = models.ForeignKey(Point, models.CASCADE, related_name="overrun_waivers", verbose_name=_("delivery point"))
    month = MonthField(_("month"), help_text=_("The month in which the billing period ends."))
    reason = models.CharField(_("reason"), max_length=200, help_text=_("It is printed on the invoice."))

    seller_path = "point__customer__seller"

    class Meta:
        ordering = ["-month"]
        constraints = [models.UniqueConstraint(fields=["point", "month"], name="one_overrun_waiver_a_month")]
        verbose_name = _("waived overrun")
        verbose_name_plural = _("waived overruns")

    def __str__(self) -> str:
        return f"{self.point} {formatting.month(self.month)}"
