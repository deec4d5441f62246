from decimal import Decimal
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.models.run import BillingRun
from billing.rating.totals import Amount, RateTotal
from common.days import Period
from common.fields import MoneyField
from common.models import Audited, HasPeriod, Record, index_where_set
from common.money import total
from customers.models import Customer, Point
from tariffs.models import Seller


class NumberSeries(Audited):
    class Kind(models.TextChoices):
        INVOICE = "invoice", _("invoices")
        FORECAST = "forecast", _("forecast invoices")
        CORRECTION = "correction", _("corrections")
        INTEREST = "interest", _("interest notes")
        DEBIT = "debit", _("debit notes")

    seller = models.ForeignKey(Seller, models.PROTECT, related_name="series", verbose_name=_("seller"))
    kind = models.CharField(_("documents"), max_length=10, choices=Kind)
    year = models.PositiveSmallIntegerField(_("year"), validators=[MinValueValidator(1990), MaxValueValidator(2100)])
    prefix = models.CharField(
        _("prefix"),
        max_length=12,
        validators=[
            RegexValidator(r"^[A-Z0-9]+(/[A-Z0-9]+)*\Z", _("Use capital letters, digits and slashes, like FV/ABC."))
        ],
        help_text=_("FV/ABC in FV/ABC/2026/00001."),
    )
    first_number = models.PositiveIntegerField(
        _("first number"), default=1, validators=[MinValueValidator(1), MaxValueValidator(9_999_999)]
    )
    used = models.PositiveIntegerField(_("numbers used"), default=0, editable=False)

    seller_path = "seller"

    class Meta:
        ordering = ["-year", "prefix"]
        constraints = [
            models.UniqueConstraint(fields=["seller", "kind", "year"], name="one_series_a_year"),
            models.UniqueConstraint(fields=["prefix", "year"], name="one_series_a_prefix"),
        ]
        verbose_name = _("number series")
        verbose_name_plural = _("number series of documents")

    def __str__(self) -> str:
        return f"{self.prefix}/{self.year}"

    def clean(self) -> None:
        if self.pk and NumberSeries.objects.filter(pk=self.pk, used__gt=0).exists():
            raise ValidationError(_("This series is in use and can no longer change."))

    @property
    def next_sequence(self) -> int:
        return self.first_number + self.used

    def number(self, sequence: int) -> str:
        return f"{self.prefix}/{self.year}/{sequence:05}"


class Invoice(HasPeriod, Record):
    """Once issued it never changes: it has its own copy of all that it shows, and triggers guard it."""

    class Type(models.TextChoices):
        INVOICE = "invoice", _("invoice")
        FORECAST = "forecast", _("forecast invoice")
        CORRECTION = "correction", _("correction invoice")

    class Status(models.TextChoices):
        DRAFT = "draft", _("draft")
        HELD = "held", _("on hold")
        ISSUED = "issued", _("issued")

    class Corrects(models.TextChoices):
        AMOUNTS = "amounts"
        TO_ZERO = "to_zero"
        BUYER = "buyer"

    seller = models.ForeignKey(Seller, models.PROTECT, related_name="invoices", verbose_name=_("seller"))
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="invoices", verbose_name=_("customer"))
    run = models.ForeignKey(
        BillingRun, models.PROTECT, null=True, related_name="invoices", verbose_name=_("billing run")
    )
    type = models.CharField(_("type"), max_length=10, choices=Type)
    status = models.CharField(_("state"), max_length=6, choices=Status, default=Status.DRAFT)
    number = models.CharField(_("number"), max_length=32, null=True, unique=True)
    series = models.ForeignKey(NumberSeries, models.PROTECT, null=True, related_name="invoices", db_index=False)
    sequence = models.PositiveIntegerField(null=True)
    issue_date = models.DateField(_("issue date"), null=True, db_index=True)
    due_date = models.DateField(_("due date"), null=True)
    first_day = models.DateField(_("from"))
    last_day = models.DateField(_("to"))
    net = MoneyField(_("net"))
    vat = MoneyField(_("VAT"))
    gross = MoneyField(_("gross"))
    vat_table = models.JSONField()
    parties = models.JSONField()
    # Amounts outside the VAT total that change what is to be paid: [{"label", "amount"}].
    settlement = models.JSONField(default=list)
    corrects = models.ForeignKey("self", models.PROTECT, null=True, related_name="corrections", db_index=False)
    corrects_what = models.CharField(max_length=7, choices=Corrects, blank=True)
    reason = models.CharField(_("reason"), max_length=250, blank=True)
    hold_reason = models.JSONField(null=True)
    fingerprint = models.CharField(max_length=32)
    accepted_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False
    )
    issued_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False)
    issued_at = models.DateTimeField(null=True)
    # The layout of the JSON here and in its periods. `papers.READERS` has a reader for each.
    format = models.PositiveSmallIntegerField(default=1, db_default=1)

    seller_path = "seller"

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(fields=["series", "sequence"], name="no_number_twice"),
            models.CheckConstraint(
                condition=models.Q(status="issued", number__isnull=False, issue_date__isnull=False)
                | (~models.Q(status="issued") & models.Q(number=None)),
                name="only_issued_invoices_have_numbers",
            ),
            models.CheckConstraint(
                condition=models.Q(gross=models.F("net") + models.F("vat")), name="gross_is_net_plus_vat"
            ),
        ]
        indexes = [
            models.Index(fields=["run", "status", "gross"]),
            index_where_set("corrects", name="corrected_invoices"),
        ]
        permissions = [("decide_corrections", "Can decide disputed fixes and cancel invoices")]
        verbose_name = _("invoice")
        verbose_name_plural = _("invoices")

    def __str__(self) -> str:
        return self.number or _("Draft no. %(key)s") % {"key": self.pk}

    @property
    def is_issued(self) -> bool:
        return self.status == self.Status.ISSUED

    @property
    def file_stem(self) -> str:
        return (self.number or f"projekt-{self.pk}").replace("/", "_")

    @property
    def corrected_forecasts(self) -> list[dict[str, Any]]:
        """Key, number and issue date of each, on a settlement that takes the form of their correction."""
        return self.parties.get("corrected_forecasts", [])

    @property
    def cited_keys(self) -> list[int]:
        return [self.corrects_id] if self.corrects_id else [each["key"] for each in self.corrected_forecasts]

    @property
    def rate_totals(self) -> list[RateTotal]:
        return [RateTotal(*map(Decimal, row)) for row in self.vat_table]

    @property
    def to_pay(self) -> Decimal:
        return self.gross + total(Decimal(item["amount"]) for item in self.settlement)


class InvoicePeriod(HasPeriod, Record):
    """One point's period on a document. `details` holds its readings, terms and explanation as printed."""

    class Basis(models.TextChoices):
        ACTUAL = "actual", _("actual use")
        ESTIMATED = "estimated", _("estimated use")
        FORECAST = "forecast", _("forecast use")

    invoice = models.ForeignKey(Invoice, models.CASCADE, related_name="periods")
    point = models.ForeignKey(Point, models.PROTECT, related_name="invoice_periods")
    point_code = models.CharField(max_length=40)
    first_day = models.DateField()
    last_day = models.DateField()
    basis = models.CharField(max_length=9, choices=Basis)
    group = models.CharField(max_length=20)
    m3 = models.BigIntegerField()
    conversion_factor = models.DecimalField(max_digits=6, decimal_places=3)
    kwh = models.BigIntegerField()
    details = models.JSONField()
    # The BilledPeriod that this corrects or reissues. Not a foreign key: that one points back here.
    continues = models.BigIntegerField(null=True)

    seller_path = "invoice__seller"

    class Meta:
        ordering = ["id"]
        default_permissions = ()


class InvoiceLine(Record):
    """On a correction, a line of the state before is stored negated, so that all lines add up to the difference."""

    invoice = models.ForeignKey(Invoice, models.CASCADE, related_name="lines")
    period = models.ForeignKey(InvoicePeriod, models.CASCADE, null=True, related_name="lines")
    point_code = models.CharField(max_length=40, blank=True)
    kind = models.CharField(max_length=21)
    price_kind = models.CharField(max_length=7, blank=True)
    name = models.CharField(max_length=300)
    first_day = models.DateField()
    last_day = models.DateField()
    quantity = models.DecimalField(max_digits=20, decimal_places=6)
    unit = models.CharField(max_length=10)
    unit_price = models.DecimalField(max_digits=20, decimal_places=8)
    net = MoneyField()
    vat_rate = models.DecimalField(max_digits=4, decimal_places=2)
    fixed_vat = MoneyField(null=True)
    is_before = models.BooleanField(default=False)
    # The Charge that a fee or bonifikata line bills, or the BilledPeriod that a forecast line takes back.
    source_id = models.BigIntegerField(null=True)

    seller_path = "invoice__seller"

    class Meta:
        ordering = ["id"]
        default_permissions = ()

    @property
    def amount(self) -> Amount:
        return Amount(self.net, self.vat_rate, self.fixed_vat)

    @property
    def days(self) -> Period:
        return Period(self.first_day, self.last_day)


class InvoiceFile(Record):
    """An issued invoice's PDF, made once."""

    invoice = models.OneToOneField(Invoice, models.PROTECT, primary_key=True, related_name="pdf")
    name = models.CharField(max_length=200)
    sha256 = models.CharField(max_length=64)

    seller_path = "invoice__seller"

    class Meta:
        default_permissions = ()


class RemadeFile(Record):
    """The storage lost an invoice's PDF, and it was made again from the frozen invoice, under the same name."""

    file = models.ForeignKey(InvoiceFile, models.PROTECT, related_name="remakes")
    sha256 = models.CharField(max_length=64)
    made_at = models.DateTimeField(auto_now_add=True)

    seller_path = "file__invoice__seller"

    class Meta:
        ordering = ["id"]
        default_permissions = ()

    def __str__(self) -> str:
        return self.sha256
