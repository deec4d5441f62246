from typing import Any

from django.apps import apps
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, RegexValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from common.fields import NipField, PostalCodeField
from common.models import Addressed, Audited, Searchable, flag
from common.polish.identifiers import internal_id, with_check_digits
from common.scope import Reach
from tariffs.models import Seller, TariffVersion

# The numbers that we choose begin so, which keeps them clear of those given by an earlier system.
OWN_ACCOUNTS = "7700"
POSTAL = ("post_street", "post_postal_code", "post_city")


class Customer(Addressed, Searchable, Audited):
    class Kind(models.TextChoices):
        BUSINESS = "business", _("business or institution")
        HOUSEHOLD = "household", _("household")

    class UnitKind(models.TextChoices):
        MUNICIPAL = "municipal", _("unit of a local government")
        VAT_GROUP = "vat_group", _("member of a VAT group")

    code = models.CharField(_("code"), max_length=40, unique=True, help_text=_("The customer's number, used in files."))
    seller = models.ForeignKey(Seller, models.PROTECT, related_name="customers", verbose_name=_("seller"))
    kind = models.CharField(_("kind of customer"), max_length=9, choices=Kind, default=Kind.BUSINESS)
    name = models.CharField(_("name"), max_length=250)
    nip = NipField(_("NIP"), max_length=10, blank=True, help_text=_("Empty only for a buyer who has none."))
    email = models.EmailField(_("e-mail"), blank=True)
    payment_days = models.PositiveSmallIntegerField(_("days to pay"), default=14, validators=[MaxValueValidator(365)])
    collective = flag(_("collective invoice"), _("One invoice for all points."))
    show_excise = flag(_("show excise"), _("The buyer asked to see the excise included in the price."))

    email_invoices = flag(_("invoices by e-mail"), _("The customer agreed to get invoices and letters by e-mail."))
    refund_overpayments = flag(
        _("refund overpayments"), _("The customer wants them back, not set against the next invoice.")
    )
    public_health = flag(_("public health provider"), _("Pays interest lower by 2 points."))
    virtual_account = models.CharField(
        _("virtual account's last 12 digits"),
        max_length=12,
        blank=True,
        validators=[RegexValidator(r"^[0-9]{12}\Z", _("Enter exactly 12 digits."))],
        help_text=_("Only to keep a number given earlier. Left empty, one is chosen."),
    )

    unit_kind = models.CharField(
        _("the recipient is a"),
        max_length=9,
        choices=UnitKind,
        blank=True,
        help_text=_("For a gmina's school, the gmina is the customer above and the school is the recipient."),
    )
    unit_name = models.CharField(_("recipient's name"), max_length=250, blank=True)
    unit_nip = NipField(_("recipient's NIP"), max_length=10, blank=True)
    unit_internal_id = models.CharField(
        _("or its internal KSeF identifier"),
        max_length=16,
        blank=True,
        validators=[RegexValidator(r"^[0-9]{10}-[0-9]{5}\Z", _("Enter the buyer's NIP, a dash and five digits."))],
    )
    unit_street = models.CharField(_("recipient's street"), max_length=200, blank=True)
    unit_postal_code = PostalCodeField(_("recipient's postal code"), max_length=6, blank=True)
    unit_city = models.CharField(_("recipient's town"), max_length=100, blank=True)

    post_street = models.CharField(_("street for letters"), max_length=120, blank=True)
    post_postal_code = PostalCodeField(_("postal code for letters"), max_length=6, blank=True)
    post_city = models.CharField(_("town for letters"), max_length=80, blank=True)
    anonymised_on = models.DateField(_("anonymised on"), null=True, editable=False)

    searched = ("code", "name", "nip", "city", "unit_name")
    seller_path = "seller"

    class Meta:
        ordering = ["name", "code"]
        constraints = [
            models.UniqueConstraint(
                fields=["seller", "virtual_account"],
                condition=~models.Q(virtual_account=""),
                name="one_customer_a_virtual_account",
                violation_error_message=_("Another customer has this virtual account."),
            )
        ]
        indexes = [models.Index(fields=["name", "code"])]
        verbose_name = _("customer")
        verbose_name_plural = _("customers")

    def __str__(self) -> str:
        return f"{self.name} ({self.code})"

    @classmethod
    def visible_in(cls, reach: Reach) -> models.Q:
        return models.Q(id=reach.customer) if reach.customer else models.Q(seller__in=reach.sellers)

    @property
    def is_household(self) -> bool:
        return self.kind == self.Kind.HOUSEHOLD

    @property
    def points_supplied(self) -> models.QuerySet[Any]:
        """Under any of their contracts. `points` has only those whose latest contract is theirs."""
        return apps.get_model("customers", "Point").objects.filter(pk__in=self.contracts.values("point"))

    @property
    def payment_account(self) -> str:
        """The customer's own virtual account, if the seller's bank gives them; else the seller's account."""
        prefix = self.seller.virtual_account_prefix
        return with_check_digits(f"{prefix}{self.account_digits}") if prefix else self.seller.bank_account

    @property
    def account_digits(self) -> str:
        return self.virtual_account or f"{OWN_ACCOUNTS}{self.pk:08}"

    def _check_household(self) -> None:
        if given := [name for name in ("nip", "unit_kind", "public_health") if getattr(self, name)]:
            raise ValidationError(dict.fromkeys(given, _("This is only for businesses and institutions.")))
        for contract in self.contracts.prefetch_related("terms") if self.pk else ():
            keys = {key for terms in contract.terms.all() for key in (terms.tariff_id, terms.second_tariff_id)}
            versions = TariffVersion.objects.filter(tariff__in=keys - {None}, valid_from__lte=contract.days.last)
            if closed := versions.filter(households=False).exclude(valid_to__lt=contract.start_date).first():
                raise ValidationError({"kind": _("“%(tariff)s” is not for households.") % {"tariff": closed.name}})

    def clean(self) -> None:
        if self.is_household:
            self._check_household()
        unit = ("unit_kind", "unit_name", "unit_street", "unit_postal_code", "unit_city")
        if any(getattr(self, name) for name in (*unit, "unit_nip", "unit_internal_id")):
            missing = [name for name in (*unit, "nip") if not getattr(self, name)]
            if missing:
                raise ValidationError(dict.fromkeys(missing, _("An invoice with a recipient needs this.")))
        if 0 < len(lacking := [name for name in POSTAL if not getattr(self, name)]) < len(POSTAL):
            raise ValidationError(dict.fromkeys(lacking, _("An address for letters needs this.")))
        if self.unit_internal_id:
            try:
                internal_id(self.unit_internal_id)
            except ValueError as error:
                raise ValidationError({"unit_internal_id": str(error)}) from error
        if self.email_invoices and not self.email:
            raise ValidationError({"email": _("Invoices by e-mail need an address.")})
        if self.virtual_account.startswith(OWN_ACCOUNTS):
            raise ValidationError({"virtual_account": _("Numbers that begin with 7700 are given by the system.")})
        if self.pk and self.seller_id and self.contracts.exclude(customer__seller=self.seller_id).exists():
            raise ValidationError({"seller": _("A customer with points cannot move to another seller.")})
