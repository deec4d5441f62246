from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models, transaction
from django.db.models import F, OuterRef, Q, Subquery
from django.utils.translation import gettext_lazy as _

from common.days import DAY, Period
from common.db import bulk
from common.models import Audited, flag, index_where_set, optional_decimal
from common.polish import formatting
from common.scope import ScopedManager
from customers.models.customer import Customer
from customers.models.point import Point, copy_latest_contracts
from customers.models.span import Span
from tariffs.models import GroupOffer, PriceKind, Tariff
from tariffs.models.tariff import rate_field

NOT_ALL_BILLED = Q(end_date=None) | Q(billed_until=None) | Q(billed_until__lt=F("end_date"))


def in_force_in(days: Period) -> Q:
    return Q(Q(end_date=None) | Q(end_date__gte=days.first), start_date__lte=days.last)


class Contract(Span, Audited):
    """One customer's days at a point. Those of a point never overlap: `save_contracts` and `verify` see to it."""

    code = models.CharField(
        _("code"), max_length=60, unique=True, blank=True, help_text=_("Empty: the point's code and the first day.")
    )
    point = models.ForeignKey(Point, models.CASCADE, related_name="contracts", verbose_name=_("delivery point"))
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="contracts", verbose_name=_("customer"))

    seller_path = "customer__seller"
    first_terms: "Terms"  # set by the import and export

    class Meta:
        ordering = ["point_id", "start_date"]
        constraints = [
            models.CheckConstraint(
                condition=Q(end_date=None) | Q(end_date__gte=F("start_date")),
                name="contract_has_days",
                violation_error_message=_("The end is before the start."),
            )
        ]
        indexes = [index_where_set("end_date", name="contracts_by_end")]
        verbose_name = _("contract")
        verbose_name_plural = _("contracts")

    def __str__(self) -> str:
        return self.code or str(self.point)

    @transaction.atomic
    def save(self, *args: Any, **kwargs: Any) -> None:
        give_codes([self])
        super().save(*args, **kwargs)
        copy_latest_contracts([self.point_id])

    @transaction.atomic
    def delete(self, *args: Any, **kwargs: Any) -> Any:
        deleted = super().delete(*args, **kwargs)
        copy_latest_contracts([self.point_id])
        return deleted

    @property
    def days(self) -> Period:
        return Period(self.start_date, self.end_date or date.max)

    @property
    def days_in_words(self) -> str:
        if self.end_date:
            return formatting.period(self.days)
        return str(_("from %(day)s") % {"day": formatting.day(self.start_date)})

    @property
    def kept_by(self) -> int | None:
        return self.customer.seller_id if self.customer_id else None

    def clean(self) -> None:
        if not self.start_date:
            return
        if self.end_date and self.end_date < self.start_date:
            raise ValidationError({"end_date": _("The end is before the start.")})
        if self.billed_through and not self.start_date - DAY <= self.billed_through <= (self.end_date or date.max):
            raise ValidationError({"billed_through": _("This day is outside the contract.")})
        if self.pk:
            self._check_against(Contract._base_manager.select_related("customer").get(pk=self.pk))

    def _check_against(self, stored: "Contract") -> None:
        if self.point_id != stored.point_id:
            raise ValidationError({"point": _("A contract cannot move to another point.")})
        if self.customer_id and self.customer.seller_id != stored.customer.seller_id:
            raise ValidationError(
                {"customer": _("A contract cannot move to another seller's customer. Hand the point over instead.")}
            )
        if not stored.billed_until:
            return
        for name in ("start_date", "billed_through"):
            if getattr(self, name) != getattr(stored, name):
                raise ValidationError({name: _("Invoices start from this day, so it can no longer change.")})

    def terms_on(self, day: date) -> "Terms | None":
        begun = [terms for terms in self.terms.all() if (terms.valid_from or date.min) <= day]
        return max(begun, key=lambda terms: terms.valid_from or date.min, default=None)


def next_start(path: str = "") -> Subquery:
    """The first day of the point's next contract, for the one that `path` leads to."""
    later = Contract._base_manager.filter(point=OuterRef("point"), start_date__gt=OuterRef(f"{path}start_date"))
    return Subquery(later.order_by("start_date").values("start_date")[:1])


def give_codes(contracts: Sequence[Contract]) -> None:
    waiting = [each for each in contracts if not each.code]
    for each in waiting:
        each.code = f"{each.point.code}/{each.start_date}"
    codes = Contract._base_manager.values_list("code", flat=True)
    while taken := set(bulk.matching(codes, "code", [each.code for each in waiting])):
        waiting = [each for each in waiting if each.code in taken]
        for each in waiting:
            each.code += "A"


def contract_finder(point_ids: Iterable[int]) -> Callable[[int, date], int]:
    """`Point.contract_on` for many points, by keys, and whoever asks."""
    starts = defaultdict(list)
    rows = Contract._base_manager.order_by("-start_date").values_list("point", "start_date", "pk")
    for point, start, key in bulk.matching(rows, "point", point_ids):
        starts[point].append((start, key))
    return lambda point, day: next((key for start, key in starts[point] if start <= day), starts[point][-1][1])


PointOrContract = Point | Contract  # where a contract is asked for, a point stands for its latest


def as_contracts(records: Iterable[PointOrContract]) -> list[Contract]:
    return [each.as_contract() if isinstance(each, Point) else each for each in records]


def _optional(model: Any, label: Any, help_text: Any, **only: Any) -> "models.ForeignKey[Any, Any]":
    options = {"verbose_name": label, "help_text": help_text, "limit_choices_to": only, "related_name": "+"}
    return models.ForeignKey(model, models.PROTECT, null=True, blank=True, **options)


class TermsRows(models.QuerySet["Terms"]):
    def bulk_create(self, objs: Any, *args: Any, **kwargs: Any) -> Any:
        return super().bulk_create([each.placed() for each in objs], *args, **kwargs)


class Terms(Audited):
    """A contract's terms, from a date until the next terms begin."""

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="terms", verbose_name=_("contract"))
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
    heating_share = optional_decimal(
        _("heating share (%)"), 7, 4, 0, 100, help_text=_("For mixed use; the rest takes the exempt price.")
    )
    exemption_ground = models.CharField(
        _("ground of the excise exemption"), max_length=120, blank=True, help_text=_("As the contract states it.")
    )
    distribution_tariff = _optional(
        Tariff, _("distribution tariff"), _("For a comprehensive contract."), kind="distribution"
    )
    distribution_group = models.CharField(_("distribution group"), max_length=20, blank=True)
    second_tariff = _optional(
        Tariff, _("second tariff"), _("For a declared share of the use, as schools and hospitals have."), kind="sale"
    )
    second_share = optional_decimal(_("second tariff's share (%)"), 7, 4, 0, 100)
    offer = _optional(GroupOffer, _("lower price offer"), "", for_everyone=False)
    individual_price = rate_field(_("individual price (gr/kWh)"))
    individual_heating_price = rate_field(_("individual heating price (gr/kWh)"), help_text=_("For mixed use only."))
    calorific_instrument = flag(_("agreed calorific instrument"), _("Its factors then come with the readings."))
    margin = optional_decimal(
        _("own margin (zł/MWh)"),
        8,
        4,
        -1000,
        1000,
        help_text=_("In place of the price list's, for a price from an index."),
    )

    objects = ScopedManager.from_queryset(TermsRows)()  # type: ignore[misc]
    seller_path = "contract__customer__seller"

    class Meta:
        ordering = ["point_id", "contract_id", models.F("valid_from").asc(nulls_first=True)]
        constraints = [
            models.UniqueConstraint(fields=["contract", "valid_from"], name="one_set_of_terms_a_day"),
            models.UniqueConstraint(
                fields=["contract"], condition=models.Q(valid_from=None), name="one_first_set_of_terms"
            ),
        ]
        verbose_name = _("contract terms")
        verbose_name_plural = _("contract terms")

    def __str__(self) -> str:
        if self.valid_from:
            return _("from %(day)s") % {"day": formatting.day(self.valid_from)}
        return str(_("from the start of the contract"))

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.placed()
        super().save(*args, **kwargs)

    def clean_fields(self, exclude: Any = None) -> None:
        super().clean_fields({*(exclude or ()), "contract"})  # `placed` finds it

    def placed(self) -> "Terms":
        """Terms that name only a point go to its contract of their day; first terms, to its latest."""
        if self.contract_id and not self.point_id:
            self.point = self.contract.point
        elif not self.contract_id or self.contract.point_id != self.point_id:
            self.contract = self.point.contract_on(self.valid_from or date.max)
        return self


TERMS_FIELDS = [
    field.name for field in Terms._meta.fields if field.name not in ("id", "contract", "point", "valid_from")
]
