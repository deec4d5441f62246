"""What stands for each point: the invoices together with their corrections."""

from typing import Any, ClassVar

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.models.invoice import Invoice, InvoicePeriod
from billing.rating.schedule import ClosedBy, Cut
from common.fields import MoneyField
from common.models import HasPeriod, Record, index_where_set
from common.money import ZERO
from common.polish import formatting
from common.scope import ScopedManager
from customers.models import Contract, Customer, Point


class InForce(ScopedManager["BilledPeriod"]):
    def get_queryset(self) -> models.QuerySet["BilledPeriod"]:
        return super().get_queryset().filter(is_void=False)


class BilledPeriod(HasPeriod, Record):
    """Days of a point that are invoiced. `net`, `waived` and `left_standing` add up to what rating last gave."""

    class Doubt(models.TextChoices):
        """Why a supervisor must look at a period that an earlier version billed."""

        UNCHECKED = "unchecked"
        RULES = "rules"
        WAIVER = "waiver"

    point = models.ForeignKey(Point, models.PROTECT, related_name="billed_periods", db_index=False)
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="billed_periods")
    first_day = models.DateField()
    last_day = models.DateField()
    basis = models.CharField(max_length=9)
    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="billed_periods")
    standing = models.ForeignKey(InvoicePeriod, models.PROTECT, related_name="+", db_index=False)
    kwh = models.BigIntegerField()
    net = MoneyField()
    vat_rate = models.DecimalField(max_digits=4, decimal_places=2)
    waived = MoneyField(default=ZERO)
    usage = models.JSONField()
    closing = models.JSONField()
    is_forecast = models.BooleanField(default=False)
    forecast_vat = MoneyField(default=ZERO)
    settled_by = models.ForeignKey(Invoice, models.PROTECT, null=True, related_name="settled_forecasts", db_index=False)
    # Corrected to zero, so that its days are free again. The row stays for its waivers.
    is_void = models.BooleanField(default=False)
    closed_by = models.CharField(max_length=8, default=ClosedBy.CLERK.value)
    cycle_months = models.PositiveSmallIntegerField(null=True)
    reach = models.DateField(null=True)
    # The meters' rows, where readings have changed without a document. Else they are those of `standing`.
    meters = models.JSONField(null=True)
    left_standing = MoneyField(default=ZERO)
    keeps_buyer = models.BooleanField(default=False)
    doubt = models.CharField(max_length=9, choices=Doubt, blank=True)

    objects: ClassVar[InForce] = InForce()
    with_void = ScopedManager["BilledPeriod"]()

    seller_path = "contract__customer__seller"

    class Meta:
        ordering = ["first_day", "id"]
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(
                fields=["point", "first_day"],
                condition=models.Q(is_forecast=False, is_void=False),
                name="no_day_is_billed_twice",
            ),
        ]
        indexes = [
            index_where_set("settled_by", name="settled_forecasts"),
            models.Index(fields=["point", "is_forecast", "first_day"], name="billed_periods_of_points"),
        ]

    @property
    def cut(self) -> Cut:
        return Cut(self.period, ClosedBy(self.closed_by), self.cycle_months, self.reach)

    @property
    def meter_rows(self) -> list[dict[str, Any]]:
        return self.standing.details["meters"] if self.meters is None else self.meters


class Waiver(Record):
    """What is left out of a correction. A period's amounts add up to its `waived` and `left_standing`.

    An undercharge is above zero and an overcharge below; the opposite sign takes one back.
    """

    class Kind(models.TextChoices):
        UNDERCHARGE = "undercharge", _("undercharge not collected")
        BARRED = "barred", _("time-barred overcharge")
        STANDING = "standing", _("left to stand by a supervisor")

    billed = models.ForeignKey(BilledPeriod, models.PROTECT, related_name="waivers")
    kind = models.CharField(_("kind"), max_length=11, choices=Kind, default=Kind.UNDERCHARGE)
    date = models.DateField(_("date"))
    amount = MoneyField(_("net"))
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("user")
    )

    seller_path = "billed__contract__customer__seller"

    class Meta:
        ordering = ["-id"]
        verbose_name = _("amount left out of a correction")
        verbose_name_plural = _("amounts left out of corrections")

    def __str__(self) -> str:
        return formatting.money(self.amount)


class Fix(Record):
    """A customer whose billed periods differ from what the facts now give. It is gone once they agree."""

    class State(models.TextChoices):
        READY = "ready", _("ready to issue")
        UNDECIDED = "undecided", _("waits for a supervisor")
        BLOCKED = "blocked", _("cannot be rated")

    customer = models.OneToOneField(Customer, models.CASCADE, related_name="fix", verbose_name=_("customer"))
    state = models.CharField(_("state"), max_length=9, choices=State)
    net = MoneyField(_("net difference"), default=ZERO)
    reason = models.CharField(_("reason"), max_length=200, blank=True)
    # Each value is a supervisor's choice, and the fingerprint of the differences that it was made about.
    decisions = models.JSONField(default=dict)

    seller_path = "customer__seller"

    class Meta:
        ordering = ["id"]
        verbose_name = _("correction to issue")
        verbose_name_plural = _("corrections to issue")

    def __str__(self) -> str:
        return str(self.customer)


class Difference(Record):
    """A billed period that is not as the facts now give it, and has been put before a clerk under a `Fix`."""

    billed = models.OneToOneField(BilledPeriod, models.CASCADE, primary_key=True, related_name="difference")
    amount = MoneyField(null=True)  # of the net; none while the period cannot be rated
    correction = MoneyField(default=ZERO)  # the part that can be issued now
    state = models.CharField(max_length=9, choices=Fix.State)

    seller_path = "billed__contract__customer__seller"

    class Meta:
        default_permissions = ()
