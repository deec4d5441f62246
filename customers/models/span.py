"""What a contract says of its days. A point has a copy of its latest contract's."""

from datetime import date
from typing import Any

from django.apps import apps
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Exists, F, OuterRef, Q
from django.db.models.functions import Cast
from django.utils.translation import gettext_lazy as _

from common.days import DAY
from common.models import flag
from common.scope import Reach

AGREED = ("customer_id", "start_date", "end_date", "billed_through", "cycle_months", "monthly_forecasts")
COPIED = (*AGREED, "billed_until")


class Span(models.Model):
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
    monthly_forecasts = flag(_("monthly forecasts"), _("A forecast invoice in each month without a settlement."))
    # Kept by billing, for lists and checks.
    billed_until = models.DateField(_("billed until"), null=True, editable=False)

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding and kwargs.get("update_fields") is None:
            kept = {"id", "billed_until"}  # a run may have moved it since this copy was read
            kwargs["update_fields"] = [each.name for each in self._meta.fields if each.name not in kept]
        super().save(*args, **kwargs)

    @property
    def first_unbilled_day(self) -> date:
        last = self.billed_until or self.billed_through
        return last + DAY if last else self.start_date


def under_contract(reach: Reach, point: str, day: str = "") -> Q:
    """That the point has a contract within reach. With `day`, one that needs that day's dial.

    A seller who has all of the point's contracts sees its other days too.
    """
    contracts = apps.get_model("customers", "Contract")._base_manager.filter(point=OuterRef(point))
    own = Q(customer=reach.customer) if reach.customer else Q(customer__seller__in=reach.sellers)
    if not day:
        return Q(Exists(contracts.filter(own)))
    on_day = contracts.alias(eve=Cast(F("start_date") - DAY, models.DateField())).filter(
        own, Q(end_date=None) | Q(end_date__gte=OuterRef(day)), eve__lte=OuterRef(day)
    )
    return Q(Exists(on_day)) if reach.customer else ~Q(Exists(contracts.exclude(own))) | Q(Exists(on_day))
