from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from common.fields import MonthField
from common.models import Record
from common.polish import formatting
from customers.models import Point
from tariffs.models import Seller


class BillingRun(Record):
    """One seller's month. It is calculated again as often as needed."""

    seller = models.ForeignKey(Seller, models.PROTECT, related_name="runs", verbose_name=_("seller"))
    month = MonthField(_("month"))
    calculated_at = models.DateTimeField(_("last calculated"), null=True)
    closed_at = models.DateTimeField(null=True)
    closed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False)

    seller_path = "seller"

    class Meta:
        ordering = ["-month", "seller_id"]
        constraints = [models.UniqueConstraint(fields=["seller", "month"], name="one_run_a_month")]
        permissions = [("issue_invoices", "Can calculate and issue invoices")]
        verbose_name = _("billing run")
        verbose_name_plural = _("billing runs")

    def __str__(self) -> str:
        return f"{formatting.month(self.month)}, {self.seller}"


class RunPart(Record):
    """Some customers' share of the work asked of a run. What is not `done` is still to do, whoever died at it."""

    run = models.ForeignKey(BillingRun, models.CASCADE, related_name="parts")
    customer_ids = models.JSONField()
    order = models.JSONField()
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    done = models.BooleanField(default=False)
    issued = models.PositiveIntegerField(default=0)
    changed = models.PositiveIntegerField(default=0)
    error = models.TextField(blank=True)

    seller_path = "run__seller"

    class Meta:
        ordering = ["id"]
        default_permissions = ()


class Problem(Record):
    """Why a point was not billed. `cause`, `key` and `day` lead to the fix."""

    run = models.ForeignKey(BillingRun, models.CASCADE, related_name="problems")
    point = models.ForeignKey(Point, models.CASCADE, null=True, related_name="+", verbose_name=_("delivery point"))
    customer = models.ForeignKey("customers.Customer", models.CASCADE, related_name="+", verbose_name=_("customer"))
    cause = models.CharField(max_length=20)
    reason = models.JSONField()
    key = models.BigIntegerField(default=0)
    day = models.DateField(null=True)

    seller_path = "run__seller"

    class Meta:
        ordering = ["id"]
        verbose_name = _("blocked point")
        verbose_name_plural = _("blocked points")
