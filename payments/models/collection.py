from typing import Any

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from common.models import Audited
from customers.models import Contract, Customer, Point
from letters.models import Letter
from tariffs.models import TariffVersion


class Notice(Audited):
    """A letter from whose date or receipt something follows."""

    class Kind(models.TextChoices):
        REMINDER = "reminder", _("reminder")
        WARNING = "warning", _("warning of suspension")
        TARIFF = "tariff", _("notice of a tariff change")
        YEARLY_USE = "yearly_use", _("yearly use notice")

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="notices", verbose_name=_("customer"))
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    date = models.DateField(_("date"))
    letter = models.OneToOneField(Letter, models.PROTECT, related_name="+", verbose_name=_("letter"))
    received_on = models.DateField(_("delivered on"), null=True)
    debts = models.JSONField(default=list, editable=False)
    version = models.ForeignKey(
        TariffVersion, models.PROTECT, null=True, related_name="notices", verbose_name=_("tariff version")
    )
    # A digest of the rates that a notice of a tariff change gave. Empty in those written by the first release.
    rates = models.CharField(max_length=32, blank=True, editable=False)
    year = models.PositiveSmallIntegerField(_("year"), null=True)
    terminated_on = models.DateField(_("the customer gave notice on"), null=True)

    seller_path = "customer__seller"

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(fields=["customer", "version", "rates"], name="one_notice_of_the_same_rates"),
            models.UniqueConstraint(fields=["customer", "year"], name="one_use_notice_a_year"),
        ]
        verbose_name = _("notice")
        verbose_name_plural = _("notices")

    def __str__(self) -> str:
        return self.get_kind_display().capitalize()


class Suspension(Audited):
    class Ground(models.TextChoices):
        ARREARS = "arrears", _("payment at least 30 days overdue")
        DANGER = "danger", _("a danger to life, health or the environment")
        ILLEGAL_USE = "illegal_use", _("illegal use")

    point = models.ForeignKey(Point, models.PROTECT, related_name="suspensions", verbose_name=_("delivery point"))
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="suspensions", verbose_name=_("contract"))
    ground = models.CharField(_("ground"), max_length=11, choices=Ground)
    findings = models.TextField(_("findings"), blank=True)
    debts = models.JSONField(default=list, editable=False)
    ordered_on = models.DateField(_("ordered on"))
    ordered_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", verbose_name=_("ordered by")
    )
    suspended_on = models.DateField(_("suspended on"), null=True)
    # The day of resumption, or of withdrawing an order that was never carried out.
    ended_on = models.DateField(_("ended on"), null=True)
    letter = models.ForeignKey(Letter, models.PROTECT, related_name="+", verbose_name=_("letter"))
    resumption_letter = models.ForeignKey(Letter, models.PROTECT, null=True, related_name="+", verbose_name=_("letter"))

    seller_path = "contract__customer__seller"

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["contract"], condition=models.Q(ended_on=None), name="one_suspension_at_a_time"
            )
        ]
        permissions = [("order_suspension", "Can order a suspension of supply")]
        verbose_name = _("suspension of supply")
        verbose_name_plural = _("suspensions of supply")

    def __str__(self) -> str:
        return str(self.point)

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self.contract_id:
            self.contract = self.point.contract_on(self.ordered_on)
        super().save(*args, **kwargs)
