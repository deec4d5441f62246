from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from common.fields import MoneyField
from common.models import Audited, choice, flag, optional_decimal
from common.polish import formatting
from tariffs.models.seller import Seller
from tariffs.pricelist import PRICE_KINDS


class PriceKind(models.TextChoices):
    EXEMPT = "exempt", _("exempt from excise")
    HEATING = "heating", _("heating")
    RESALE = "resale", _("resale")
    RESERVE = "reserve", _("reserve supply")


def rate_field(label: Any, **options: Any) -> "models.DecimalField[Decimal | None, Decimal | None]":
    return optional_decimal(label, 11, 5, **options)


def _limit(label: Any) -> "models.PositiveBigIntegerField[int | None, int | None]":
    return models.PositiveBigIntegerField(label, null=True, blank=True)


def _clause(label: Any) -> "models.CharField[str, str]":
    return models.CharField(label, max_length=30, blank=True)


class Tariff(Audited):
    class Kind(models.TextChoices):
        SALE = "sale", _("sale")
        DISTRIBUTION = "distribution", _("distribution")

    code = models.CharField(_("code"), max_length=40, help_text=_("A short name used in files."))
    kind = models.CharField(_("kind"), max_length=12, choices=Kind, default=Kind.SALE)
    seller = models.ForeignKey(
        Seller,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="tariffs",
        verbose_name=_("seller"),
        help_text=_("Empty for an operator's distribution tariff, which all sellers share."),
    )

    seller_path = "seller"

    class Meta:
        ordering = ["code"]
        constraints = [
            models.UniqueConstraint(fields=["seller", "code"], name="one_tariff_code_a_seller"),
            models.UniqueConstraint(
                fields=["code"],
                condition=models.Q(seller=None),
                name="one_distribution_tariff_code",
                violation_error_message=_("A distribution tariff with this code exists."),
            ),
            models.CheckConstraint(
                condition=models.Q(kind="sale", seller__isnull=False) | models.Q(kind="distribution", seller=None),
                name="only_sale_tariffs_have_a_seller",
                violation_error_message=_("A sale tariff needs a seller; a distribution tariff has none."),
            ),
        ]
        verbose_name = _("tariff")
        verbose_name_plural = _("tariffs")

    def __str__(self) -> str:
        return self.code

    def used_by(self) -> models.Q:
        if self.seller_id or self.pk is None:
            return models.Q(pk=self.seller_id)
        return models.Q(customers__contracts__terms__distribution_tariff=self)


class Dated(models.Model):
    valid_from = models.DateField(_("valid from"))
    valid_to = models.DateField(_("valid to"), null=True, blank=True)

    class Meta:
        abstract = True

    def clean(self) -> None:
        if self.valid_from and self.valid_to and self.valid_to < self.valid_from:
            raise ValidationError({"valid_to": _("The end is before the start.")})


class TariffVersion(Dated, Audited):
    tariff = models.ForeignKey(Tariff, models.PROTECT, related_name="versions", verbose_name=_("tariff"))
    name = models.CharField(_("name"), max_length=120, help_text=_("As it is printed on invoices."))

    calorific_month = choice(
        _("calorific value taken from"),
        10,
        "standard",
        standard=_("the months of the period"),
        previous=_("the month before each"),
    )
    split_readings = choice(
        _("a price change is split by"), 10, "any", any=_("any accepted reading"), recorder=_("recorder readings only")
    )
    monthly_fee_split = choice(
        _("a change of a monthly fee is split by"),
        15,
        "period_days",
        period_days=_("the period's days"),
        calendar_month=_("calendar months"),
    )
    undercharge_limit = choice(
        _("undercharges limited to the last period for"),
        5,
        "small",
        small=_("points up to 110 kWh/h"),
        all=_("all points"),
    )
    overcharge_limit_years = models.PositiveSmallIntegerField(
        _("overcharges are time-barred after (years)"),
        null=True,
        blank=True,
        # A term under two years would not run to the end of the year (Civil Code art. 118).
        validators=[MinValueValidator(2), MaxValueValidator(20)],
        help_text=_("From the invoice's due date, to the end of the calendar year. Empty if the tariff sets no limit."),
    )
    unrecorded_second_rung = choice(
        _("unrecorded use without last year's data"),
        15,
        "daily_average",
        daily_average=_("a comparable daily average"),
        next_period=_("the next period"),
    )
    forecasts = choice(
        _("forecast invoices"),
        7,
        "monthly",
        none=_("not allowed"),
        weekly=_("at most every 7 days"),
        monthly=_("at most monthly"),
    )
    forecast_groups = models.CharField(
        _("groups with forecasts"), max_length=100, blank=True, help_text=_("Separated by commas. Empty means all.")
    )
    lower_prices = choice(
        _("lower rates for a whole group"),
        25,
        "none",
        none=_("not allowed"),
        prices=_("gas prices"),
        prices_and_subscription=_("gas prices and subscription"),
    )
    individual_price_above_mwh = models.PositiveIntegerField(
        _("individual price above (MWh a year)"), null=True, blank=True, help_text=_("Empty if none is allowed.")
    )
    bills_distribution = flag(_("distribution is on the same bill"), _("A point without it then gets a warning."))
    households = flag(_("open to households"), default=True)
    overrun_multiplier = models.PositiveSmallIntegerField(_("capacity overrun multiplier"), null=True, blank=True)
    bonifikaty = choice(
        _("bonifikaty are granted"),
        10,
        "automatic",
        automatic=_("without a request"),
        on_request=_("on a written request"),
    )
    termination_days = models.PositiveSmallIntegerField(
        _("days to give notice after a tariff change"),
        null=True,
        blank=True,
        help_text=_("Empty if the tariff gives none."),
    )
    quality_multiplier = rate_field(_("gas quality multiplier"), help_text=_("Empty means 2."))
    dew_point_multiplier = rate_field(_("dew point multiplier"), help_text=_("Empty means 0,1."))

    clause_volume = _clause(_("readings and volume"))
    clause_conversion = _clause(_("conversion factor"))
    clause_energy = _clause(_("energy"))
    clause_gas = _clause(_("gas charge"))
    clause_subscription = _clause(_("subscription"))
    clause_price_change = _clause(_("price change"))
    clause_subscription_change = _clause(_("subscription change"))
    clause_index = _clause(_("price from an index"))
    clause_distribution = _clause(_("distribution"))
    clause_lower_price = _clause(_("lower prices"))
    clause_estimate = _clause(_("estimate"))
    clause_unrecorded = _clause(_("unrecorded use"))
    clause_forecast = _clause(_("forecast"))
    clause_correction = _clause(_("correction"))
    clause_termination = _clause(_("notice after a tariff change"))

    seller_path = "tariff__seller"

    class Meta:
        ordering = ["tariff__code", "-valid_from"]
        constraints = [models.UniqueConstraint(fields=["tariff", "valid_from"], name="one_version_a_day")]
        verbose_name = _("tariff version")
        verbose_name_plural = _("tariff versions")

    def __str__(self) -> str:
        return f"{self.name} ({formatting.day(self.valid_from)})"

    def used_by(self) -> models.Q:
        return self.tariff.used_by()


CLAUSE_TOPICS = tuple(
    field.name.removeprefix("clause_") for field in TariffVersion._meta.fields if field.name.startswith("clause_")
)
_NO_SALE_RULE = (
    "id",
    "valid_from",
    "valid_to",
    "tariff",
    "name",
    "overrun_multiplier",
    "quality_multiplier",
    "dew_point_multiplier",
)
SALE_RULES = tuple(
    field.name
    for field in TariffVersion._meta.fields
    if field.name not in _NO_SALE_RULE and "clause_" not in field.name
)
DISTRIBUTION_RULES = ("monthly_fee_split", "overrun_multiplier", "quality_multiplier", "dew_point_multiplier")
GROUP_LIMITS = ("capacity_above", "capacity_up_to", "capacity_below", "annual_above", "annual_up_to")
PRICE_FIELDS = tuple(f"price_{kind}" for kind in PRICE_KINDS)
INDEX_FIELDS = ("index", "index_mean", "index_margin", "index_heating")
DISTRIBUTION_RATES = ("variable", "fixed_monthly", "fixed_capacity")


class Priced(models.Model):
    subscription = rate_field(_("subscription (zł a month)"))
    price_exempt = rate_field(_("exempt price (gr/kWh)"))
    price_heating = rate_field(_("heating price (gr/kWh)"))
    price_resale = rate_field(_("resale price (gr/kWh)"))
    price_reserve = rate_field(_("reserve price (gr/kWh)"))

    class Meta:
        abstract = True

    @property
    def prices(self) -> dict[str, Decimal]:
        return {kind: price for kind in PRICE_KINDS if (price := getattr(self, f"price_{kind}")) is not None}


class VersionPart(Audited):
    """A row of one of a version's tables, known by its code."""

    code: "models.CharField[str, str]"
    seller_path = "version__tariff__seller"

    class Meta:
        abstract = True
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["version", "code"], name="one_%(class)s_code_a_version")]

    def __str__(self) -> str:
        return self.code


class TariffGroup(Priced, VersionPart):
    version = models.ForeignKey(TariffVersion, models.CASCADE, related_name="groups", verbose_name=_("tariff version"))
    code = models.CharField(_("group"), max_length=20)
    capacity_above = _limit(_("capacity above (kWh/h)"))
    capacity_up_to = _limit(_("capacity up to (kWh/h)"))
    capacity_below = _limit(_("capacity below (kWh/h)"))
    annual_above = _limit(_("yearly kWh above"))
    annual_up_to = _limit(_("yearly kWh up to"))
    variable = rate_field(_("variable rate (gr/kWh)"))
    fixed_monthly = rate_field(_("fixed rate (zł a month)"))
    fixed_capacity = rate_field(_("fixed rate (gr per kWh/h per hour)"))

    index = models.CharField(_("or an index"), max_length=40, blank=True, help_text=_("Its code, in place of prices."))
    index_mean = choice(
        _("the month's mean"), 6, "plain", plain=_("plain"), volume=_("by traded volume"), use=_("by the point's use")
    )
    index_margin = optional_decimal(_("margin (zł/MWh)"), 8, 4, -1000, 1000)
    index_heating = optional_decimal(
        _("heating addition (zł/MWh)"), 8, 4, 0, 1000, help_text=_("The excise in a heating price.")
    )

    class Meta(VersionPart.Meta):
        verbose_name = _("tariff group")
        verbose_name_plural = _("tariff groups")

    def check_rates(self, kind: str) -> None:
        if self.index and (self.prices or self.index_margin is None):
            raise ValidationError(
                _("A group with an index needs a margin (it may be 0), and has no prices of its own.")
            )
        if not self.index and (self.index_margin is not None or self.index_heating is not None):
            raise ValidationError(_("A margin and a heating addition go only with an index."))
        if kind == Tariff.Kind.SALE and (self.subscription is None or not (self.prices or self.index)):
            raise ValidationError(_("A group needs a subscription (it may be 0) and at least one price."))
        if kind == Tariff.Kind.DISTRIBUTION and (
            self.variable is None or (self.fixed_monthly is None and self.fixed_capacity is None)
        ):
            raise ValidationError(_("A group needs a variable rate and a fixed one."))
        for low, high in (
            (self.capacity_above, self.capacity_up_to),
            (self.capacity_above, self.capacity_below),
            (self.annual_above, self.annual_up_to),
        ):
            if low is not None and high is not None and low >= high:
                raise ValidationError(_("The lower limit is not below the upper one."))


class TariffCharge(VersionPart):
    """A further line on every bill."""

    class Per(models.TextChoices):
        KWH = "kwh", _("gr/kWh")
        MONTH = "month", _("zł a month")
        DAY = "day", _("zł a day")
        CAPACITY_HOUR = "capacity_hour", _("gr per kWh/h per hour")

    version = models.ForeignKey(TariffVersion, models.CASCADE, related_name="charges", verbose_name=_("tariff version"))
    code = models.CharField(_("code"), max_length=30)
    name = models.CharField(_("name"), max_length=150)
    rate = models.DecimalField(_("rate"), max_digits=11, decimal_places=5, validators=[MinValueValidator(0)])
    per = models.CharField(_("unit"), max_length=13, choices=Per)
    groups = models.CharField(
        _("only for groups"), max_length=100, blank=True, help_text=_("Separated by commas. Empty means all.")
    )
    price_kinds = models.CharField(
        _("only for kinds of price"), max_length=40, blank=True, help_text="exempt, heating, resale, reserve"
    )
    clause = _clause(_("clause"))

    class Meta(VersionPart.Meta):
        verbose_name = _("further charge")
        verbose_name_plural = _("further charges")

    def check_limits(self, group_codes: Iterable[str]) -> None:
        """A mistyped limit would leave the charge off every bill without a word."""
        for name, known in (("groups", list(group_codes)), ("price_kinds", PRICE_KINDS)):
            if not set(split_codes(getattr(self, name).casefold())) <= {each.casefold() for each in known}:
                raise ValidationError({name: _("Expected: %(keys)s.") % {"keys": ", ".join(known)}})


class TariffFee(VersionPart):
    version = models.ForeignKey(TariffVersion, models.CASCADE, related_name="fees", verbose_name=_("tariff version"))
    code = models.CharField(_("code"), max_length=30, help_text=_("“resumption” is charged when supply is resumed."))
    name = models.CharField(_("name"), max_length=150)
    amount = MoneyField(
        _("net amount (zł)"),
        null=True,
        blank=True,
        validators=[MinValueValidator(0)],
        help_text=_("Empty if it is charged at cost or at the operator's rate."),
    )
    clause = _clause(_("clause"))

    class Meta(VersionPart.Meta):
        verbose_name = _("tariff fee")
        verbose_name_plural = _("tariff fees")


class TariffBonifikata(VersionPart):
    version = models.ForeignKey(
        TariffVersion, models.CASCADE, related_name="bonifikata_items", verbose_name=_("tariff version")
    )
    code = models.CharField(_("code"), max_length=30)
    name = models.CharField(_("name"), max_length=200)
    amount = MoneyField(_("net amount (zł)"), validators=[MinValueValidator(0)])
    per_day = flag(_("for each day"))
    groups = models.CharField(
        _("only for groups"), max_length=100, blank=True, help_text=_("Separated by commas. Empty means all.")
    )
    clause = _clause(_("clause"))

    class Meta(VersionPart.Meta):
        verbose_name = _("bonifikata item")
        verbose_name_plural = _("bonifikata items")


class GroupOffer(Priced, Dated, Audited):
    tariff = models.ForeignKey(
        Tariff, models.PROTECT, related_name="offers", limit_choices_to={"kind": "sale"}, verbose_name=_("tariff")
    )
    name = models.CharField(_("name"), max_length=80, help_text=_("As it is printed on invoices."))
    group = models.CharField(_("group"), max_length=20)
    for_everyone = flag(
        _("applies to the whole group at once"),
        _("Otherwise any point of the group may take it up in its contract terms."),
        default=True,
    )

    seller_path = "tariff__seller"

    class Meta:
        ordering = ["-valid_from"]
        constraints = [models.UniqueConstraint(fields=["tariff", "name"], name="one_offer_name_a_tariff")]
        verbose_name = _("lower price offer")
        verbose_name_plural = _("lower price offers")

    def __str__(self) -> str:
        return self.name

    def used_by(self) -> models.Q:
        return self.tariff.used_by()


def split_codes(codes: str) -> tuple[str, ...]:
    return tuple(code.strip() for code in codes.split(",") if code.strip())
