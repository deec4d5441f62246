from collections.abc import Collection
from itertools import count
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from common.fields import AccountField, MonthField, NipField, TaxOfficeField
from common.models import Addressed, Audited, flag
from common.polish.text import squash

TRADER = ("trader_first_name", "trader_last_name", "trader_born_on")


def _years(label: Any, usual: int, help_text: Any) -> "models.PositiveSmallIntegerField[int, int]":
    limits = [MinValueValidator(1), MaxValueValidator(20)]
    return models.PositiveSmallIntegerField(label, default=usual, validators=limits, help_text=help_text)


class Seller(Addressed, Audited):
    class VatRounding(models.TextChoices):
        TOTAL = "total", _("on each rate's total")
        LINE = "line", _("on each line")

    code = models.CharField(_("code"), max_length=40, unique=True, help_text=_("A short name used in files."))
    name = models.CharField(_("name"), max_length=200)
    nip = NipField(_("NIP"), max_length=10)
    bank_account = AccountField(_("bank account"), max_length=26)
    vat_rounding = models.CharField(_("VAT rounding"), max_length=5, choices=VatRounding, default=VatRounding.TOTAL)
    mark = models.CharField(
        _("mark in document numbers"),
        max_length=6,
        unique=True,
        blank=True,
        validators=[RegexValidator("^[A-Z0-9]+$", _("Use capital letters and digits only."))],
        help_text=_("ABC in FV/ABC/2026/00001. Left empty, it is taken from the name."),
    )
    email = models.EmailField(_("e-mail"), blank=True)
    phone = models.CharField(_("phone"), max_length=30, blank=True)
    logo = models.FileField(_("logo"), blank=True, help_text=_("PNG or JPEG, up to 5 MB."))
    efficiency_url = models.URLField(
        _("page about typical use and efficiency"),
        max_length=100,
        blank=True,
        help_text=_("Printed on invoices. Left empty, they point to the regulator's site, www.ure.gov.pl."),
    )
    footer = models.CharField(
        _("invoice footer"), max_length=250, blank=True, help_text=_("For example the KRS number and share capital.")
    )
    review_above = models.PositiveIntegerField(
        _("hold invoices above (zł)"),
        null=True,
        blank=True,
        help_text=_("A draft whose gross amount is higher waits for a clerk's approval."),
    )

    virtual_account_prefix = models.CharField(
        _("virtual accounts begin with"),
        max_length=12,
        blank=True,
        validators=[RegexValidator(r"^[0-9]{12}\Z", _("Enter exactly 12 digits."))],
        help_text=_("The bank's 8 digits and the seller's 4. Each customer then pays into an account of their own."),
    )
    statement_accounts = models.CharField(
        _("other accounts on statements"),
        max_length=200,
        blank=True,
        help_text=_("Separated by commas, as the bank names them, such as the account behind the virtual ones."),
    )
    bonifikata_outside_vat = flag(
        _("bonifikaty outside VAT"), _("Deducted from the amount to pay, not as a line with VAT.")
    )
    settles_by_correction = flag(
        _("negative settlement as a correction"),
        _("When forecasts came to more than the real bill, it is a correction that cites each of them."),
    )
    warns_before_suspension = flag(
        _("warn before suspending"), _("A written warning, with 14 days from its receipt."), default=True
    )
    complaint_stays_suspension = flag(_("an open complaint stays a suspension"), default=True)
    has_portal = flag(_("customer pages"), _("Customers sign in by a link that is sent to their e-mail."))
    sends_households = flag(_("households' invoices go to KSeF"), _("The law does not ask for it."))
    debt_years = _years(_("a debt is barred after (years)"), 2, _("Counted from the end of the year when it fell due."))
    refund_years = _years(_("an overcharge is refunded for (years)"), 6, _("Even if the tariff names fewer."))
    keep_years = _years(_("documents are kept for (years)"), 6, _("Counted from the end of the year of the last one."))
    tax_office = TaxOfficeField(_("tax office's code"), max_length=4, blank=True, help_text=_("4 digits, for JPK."))
    trader_first_name = models.CharField(_("sole trader's first name"), max_length=30, blank=True)
    trader_last_name = models.CharField(_("sole trader's surname"), max_length=81, blank=True)
    trader_born_on = models.DateField(_("sole trader's date of birth"), null=True, blank=True)
    optima_base = models.CharField(
        _("accounts database in Optima"),
        max_length=5,
        default="KSIEG",
        help_text=_("Its identifier. Ask the accountant."),
    )
    users = models.ManyToManyField(settings.AUTH_USER_MODEL, related_name="sellers", blank=True, editable=False)

    seller_path = "pk"

    class Meta:
        ordering = ["name"]
        verbose_name = _("seller")
        verbose_name_plural = _("sellers")

    def __str__(self) -> str:
        return self.name

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self.mark:
            self.choose_mark(taken=set(Seller._base_manager.values_list("mark", flat=True)))
        super().save(*args, **kwargs)

    def clean(self) -> None:
        if 0 < len(lacking := [name for name in TRADER if not getattr(self, name)]) < len(TRADER):
            raise ValidationError(dict.fromkeys(lacking, _("A sole trader's JPK needs this.")))

    def choose_mark(self, *, taken: Collection[str]) -> None:
        stem = squash(self.name).encode("ascii", "ignore").decode()[:3].upper() or "S"
        self.mark = next(mark for number in count(1) if (mark := f"{stem}{number if number > 1 else ''}") not in taken)


class ReferencePrice(Audited):
    """The seller's mean purchase price (CRG), which gas-quality bonifikaty and illegal use are worked out from."""

    seller = models.ForeignKey(Seller, models.PROTECT, related_name="reference_prices", verbose_name=_("seller"))
    month = MonthField(_("month"), help_text=_("The month in which the price applies."))
    price = models.DecimalField(_("price (gr/kWh)"), max_digits=9, decimal_places=5, validators=[MinValueValidator(0)])

    seller_path = "seller"

    class Meta:
        ordering = ["-month", "seller_id"]
        constraints = [models.UniqueConstraint(fields=["seller", "month"], name="one_reference_price_a_month")]
        verbose_name = _("reference price (CRG)")
        verbose_name_plural = _("reference prices (CRG)")

    def __str__(self) -> str:
        return f"CRG {self.month:%m.%Y}"
