import datetime
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from common.models import Audited, HasPeriod, flag, optional_decimal
from common.polish import formatting
from common.scope import Reach
from customers.models.point import Point
from customers.models.span import under_contract


class Meter(Audited):
    serial = models.CharField(_("serial number"), max_length=40, unique=True)
    point = models.ForeignKey(Point, models.PROTECT, related_name="meters", verbose_name=_("delivery point"))
    digits = models.PositiveSmallIntegerField(
        _("digits on the dial"),
        validators=[MinValueValidator(3), MaxValueValidator(12)],
        help_text=_("Before the decimal mark."),
    )
    installed_on = models.DateField(_("installed on"))
    initial_reading = models.PositiveBigIntegerField(
        _("initial reading"), help_text=_("In m³, at the start of that day.")
    )
    removed_on = models.DateField(_("removed on"), null=True, blank=True)
    final_reading = models.PositiveBigIntegerField(_("final reading"), null=True, blank=True)
    replaces = models.OneToOneField(
        "self", models.PROTECT, null=True, blank=True, related_name="replaced_by", verbose_name=_("replaces meter")
    )
    volume_factor = optional_decimal(
        _("volume factor"),
        9,
        6,
        Decimal("0.5"),
        100,
        help_text=_("Only above 2,5 kPa, for a meter without a converter."),
    )

    seller_path = "point__customer__seller"

    class Meta:
        ordering = ["serial"]
        verbose_name = _("meter")
        verbose_name_plural = _("meters")

    def __str__(self) -> str:
        return self.serial

    @property
    def kept_by(self) -> int | None:
        return self.point.kept_by if self.point_id else None

    def clean(self) -> None:
        for name in ("initial_reading", "final_reading"):
            self.check_fits(name, getattr(self, name))
        if (self.removed_on is None) != (self.final_reading is None):
            missing = "removed_on" if self.removed_on is None else "final_reading"
            raise ValidationError({missing: _("A removed meter needs both the day and the final reading.")})
        if not self.installed_on:
            return
        if self.removed_on and self.removed_on < self.installed_on:
            raise ValidationError({"removed_on": _("The end is before the start.")})
        if self.replaces:
            self.check_replaces(self.replaces)
        if self.pk:
            self._check_readings()

    def check_fits(self, name: str, value: int | None) -> None:
        if value is not None and self.digits and value >= 10**self.digits:
            raise ValidationError({name: _("The dial has only %(digits)s digits.") % {"digits": self.digits}})

    def check_replaces(self, old: "Meter") -> None:
        if old.serial == self.serial or old.point_id != self.point_id:
            raise ValidationError({"replaces": _("This must be another meter of the same point.")})
        if old.removed_on is None or old.removed_on > self.installed_on:
            raise ValidationError(
                {"replaces": _("That meter must be removed on or before the day this one is installed.")}
            )

    def _check_readings(self) -> None:
        known = self.readings.aggregate(first=models.Min("date"), last=models.Max("date"), top=models.Max("value"))
        if known["first"] and known["first"] < self.installed_on:
            raise ValidationError({"installed_on": _("The meter has a reading from before that day.")})
        if known["last"] and self.removed_on and known["last"] > self.removed_on:
            raise ValidationError({"removed_on": _("The meter has a reading from after that day.")})
        self.check_fits("digits", known["top"])


class Reading(Audited):
    class Kind(models.TextChoices):
        OPERATOR = "operator", _("operator")
        SELLER = "seller", _("seller")
        CUSTOMER = "customer", _("customer")
        RECORDER = "recorder", _("recorder")

    class Hold(models.TextChoices):
        FALL = "fall", _("a fall")
        CAPACITY = "capacity", _("over capacity")
        UNUSUAL = "unusual", _("unusual use")
        SENT = "sent", _("sent by the customer")

    meter = models.ForeignKey(Meter, models.PROTECT, related_name="readings", verbose_name=_("meter"), db_index=False)
    date = models.DateField(_("date"), db_index=True, help_text=_("The reading is the dial at the end of this day."))
    value = models.PositiveBigIntegerField(_("reading (m³)"))
    kind = models.CharField(_("read by"), max_length=8, choices=Kind, default=Kind.OPERATOR)
    conversion_factor = optional_decimal(
        _("conversion factor (kWh/m³)"),
        8,
        6,
        5,
        15,
        help_text=_("If given on a period's closing reading, it replaces the calorific values."),
    )
    max_hourly_kwh = models.PositiveIntegerField(
        _("highest hour (kWh)"), null=True, blank=True, help_text=_("At the whole point, since the previous reading.")
    )
    max_hourly_m3 = optional_decimal(_("highest hour (m³)"), 12, 3, 0)
    rolled_over = flag(_("the dial passed zero"), _("Tick only to confirm that a fall is a rollover."))
    hold = models.CharField(_("held for"), max_length=8, choices=Hold, blank=True, editable=False)
    hold_reason = models.JSONField(null=True, editable=False)

    seller_path = "meter__point__customer__seller"
    # While a form moves a reading to another day, the day that it is stored under.
    stored_date: "datetime.date | None" = None

    class Meta:
        ordering = ["-date", "-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["meter", "date"],
                name="one_reading_a_day",
                violation_error_message=_("The meter already has a reading for that day."),
            )
        ]
        indexes = [
            models.Index(fields=["date"], condition=~models.Q(hold=""), name="held_readings_by_date"),
            # Not the operator's, which are most. SQLite matches a filter to these terms only if they are spelt out.
            models.Index(
                fields=["kind", "date"],
                condition=models.Q(kind="seller") | models.Q(kind="customer") | models.Q(kind="recorder"),
                name="rarer_readings_by_kind",
            ),
        ]
        verbose_name = _("reading")
        verbose_name_plural = _("readings")

    def __str__(self) -> str:
        return f"{self.meter} {formatting.day(self.date)}"

    @classmethod
    def visible_in(cls, reach: Reach) -> models.Q:
        return under_contract(reach, "meter__point", "date")

    def validate_constraints(self, exclude: Any = None) -> None:
        """A customer's word, not yet accepted, gives way to another reading of its day."""
        if not Reading._base_manager.filter(meter=self.meter_id, date=self.date, hold=self.Hold.SENT).exists():
            super().validate_constraints(exclude)

    def clean(self) -> None:
        if not self.meter_id or not self.date:
            return
        meter = self.meter
        meter.check_fits("value", self.value)
        if self.date < meter.installed_on:
            message = _("The meter was installed later, on %(day)s.") % {"day": formatting.day(meter.installed_on)}
            raise ValidationError({"date": message})
        if meter.removed_on and self.date > meter.removed_on:
            message = _("The meter was removed earlier, on %(day)s.") % {"day": formatting.day(meter.removed_on)}
            raise ValidationError({"date": message})
        if self.date == meter.removed_on and self.value != meter.final_reading:
            message = _("The meter was removed that day with the reading %(value)s.") % {"value": meter.final_reading}
            raise ValidationError({"value": message})


class Estimate(HasPeriod, Audited):
    """A quantity worked out once, with its method, for days that a meter does not account for."""

    class Cause(models.TextChoices):
        NO_ACCESS = "no_access", _("the meter could not be read")
        UNRECORDED = "unrecorded", _("use was not recorded, or recorded wrongly")

    meter = models.ForeignKey(Meter, models.PROTECT, related_name="estimates", verbose_name=_("meter"))
    cause = models.CharField(_("cause"), max_length=10, choices=Cause)
    first_day = models.DateField(_("from"))
    last_day = models.DateField(_("to"))
    m3 = models.PositiveBigIntegerField("m³", default=0)
    kwh = models.PositiveBigIntegerField("kWh", default=0)
    working = models.JSONField(editable=False)

    seller_path = "meter__point__customer__seller"

    class Meta:
        ordering = ["-last_day", "-id"]
        constraints = [models.UniqueConstraint(fields=["meter", "last_day"], name="one_estimate_a_day")]
        verbose_name = _("estimate")
        verbose_name_plural = _("estimates")

    def __str__(self) -> str:
        return f"{self.meter} {formatting.period(self.period)}"

    @classmethod
    def visible_in(cls, reach: Reach) -> models.Q:
        return under_contract(reach, "meter__point", "last_day")
