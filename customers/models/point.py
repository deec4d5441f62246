from collections.abc import Iterable, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any, Self

from django.apps import apps
from django.db import models, transaction
from django.db.models import Exists, OuterRef, Subquery
from django.utils.translation import gettext_lazy as _

from common.db import bulk
from common.fields import AreaField, MonthField, PointCodeField
from common.models import Addressed, Audited, Searchable, choice, flag
from common.polish import formatting
from common.scope import Reach, ScopedManager
from customers.models.customer import Customer
from customers.models.span import AGREED, COPIED, Span, under_contract
from tariffs.gases import GASES

if TYPE_CHECKING:
    from customers.models.contract import Contract, Terms


def copy_latest_contracts(point_ids: Iterable[int], columns: Sequence[str] = COPIED) -> None:
    contracts = apps.get_model("customers", "Contract")._base_manager
    latest = contracts.filter(point=OuterRef("pk")).order_by("-start_date")
    copies = {name: Subquery(latest.values(name)[:1]) for name in columns}
    for keys in bulk.chunks(point_ids, bulk.KEYS_PER_QUERY):
        Point._base_manager.filter(Exists(latest), pk__in=keys).update(**copies)


class Points(models.QuerySet["Point"]):
    """Writing a contract's columns in bulk reaches the contracts too, as `Point.save` does."""

    @transaction.atomic
    def update(self, **values: Any) -> int:
        columns = [name for name in COPIED if {name, name.removesuffix("_id")} & values.keys()]
        keys = list(self.values_list("pk", flat=True)) if columns else []
        count = super().update(**values)
        for point in bulk.matching(Point._base_manager.all(), "pk", keys):
            point.contracts.filter(pk=point.as_contract().pk).update(**{name: getattr(point, name) for name in columns})
        return count

    @transaction.atomic
    def bulk_create(self, objs: Any, *args: Any, **kwargs: Any) -> Any:
        points: list[Any] = super().bulk_create(objs, *args, **kwargs)
        for point in (point for point in points if point.pk):
            point.as_contract().save()
        return points


class Point(Span, Addressed, Searchable, Audited):
    """A place with its meters. Its customer and dates copy its latest contract, and saving them edits that one."""

    code = PointCodeField(_("code"), max_length=40, unique=True, help_text=_("The operator's number, or your own."))
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="points", verbose_name=_("customer"))
    calorific_area = AreaField(_("calorific area"), max_length=40, help_text=_("Whose calorific values apply here."))
    has_recorder = flag(_("hourly recorder"), _("The point's days then run from 06:00 to 06:00."))

    gas = choice(_("kind of gas"), 2, "E", **{name: name for name in GASES})

    searched = ("code", "street", "city")
    copied = COPIED  # the contracts' own history shows them, and to the right sellers
    objects = ScopedManager.from_queryset(Points)()  # type: ignore[misc]
    seller_path = "customer__seller"
    edited: "Contract"  # set by the import and export, with `first_terms`
    first_terms: "Terms"
    _as_read: dict[str, Any] = {}

    class Meta:
        ordering = ["code"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(end_date=None) | models.Q(end_date__gte=models.F("start_date")),
                name="contract_ends_after_it_starts",
                violation_error_message=_("The end is before the start."),
            )
        ]
        indexes = [models.Index(fields=["calorific_area"], name="points_by_area")]
        verbose_name = _("delivery point")
        verbose_name_plural = _("delivery points")

    def __str__(self) -> str:
        return self.code

    @transaction.atomic
    def save(self, *args: Any, **kwargs: Any) -> None:
        contract, edits = self.as_contract(), self._edits()
        if (only := kwargs.get("update_fields")) is not None:
            edits = {name: value for name, value in edits.items() if {name, name.removesuffix("_id")} & set(only)}
        else:
            self.copy_from(contract)
        super().save(*args, **kwargs)
        if contract.pk is None:
            contract.save()
        elif edits:
            contract.save(update_fields=list(edits))
        self._as_read = self._agreed() if only is None else self._as_read | edits

    @classmethod
    def from_db(cls, *args: Any, **kwargs: Any) -> Self:
        point = super().from_db(*args, **kwargs)
        point._as_read = point._agreed()
        return point

    def refresh_from_db(self, using: Any = None, fields: Any = None, *args: Any, **kwargs: Any) -> None:
        super().refresh_from_db(using, fields, *args, **kwargs)
        self._as_read = self._as_read | {k: v for k, v in self._agreed().items() if fields is None or k in fields}

    def _agreed(self) -> dict[str, Any]:
        return {name: vars(self)[name] for name in AGREED if name in vars(self)}

    def _edits(self) -> dict[str, Any]:
        """Only these are written, so a copy that was read before a handover cannot undo it."""
        return dict(self._agreed().items() - self._as_read.items())

    def copy_from(self, contract: "Contract") -> None:
        for name in COPIED:
            setattr(self, name, getattr(contract, name))

    def as_contract(self) -> "Contract":
        """The latest contract, or a first one, with what has been changed on this record. Nothing is saved."""
        model = apps.get_model("customers", "Contract")
        stored = model._base_manager.filter(point=self.pk).last() if self.pk else None
        contract = stored or model()
        contract.point = self
        for name, value in (self._edits() if stored else self._agreed()).items():
            setattr(contract, name, value)
        return contract

    def clean(self) -> None:
        self.as_contract().clean()

    def contract_on(self, day: date) -> "Contract":
        """The last to have begun by the day, else the first. In a request, among those that the user may see."""
        contracts = list(self.contracts.all())
        return next((each for each in reversed(contracts) if each.start_date <= day), contracts[0])

    @property
    def holder(self) -> Customer:
        """Whom screens name: `customer` may be another seller's."""
        return self.contract_on(date.max).customer

    def terms_on(self, day: date) -> "Terms | None":
        return self.contract_on(day).terms_on(day)

    @classmethod
    def visible_in(cls, reach: Reach) -> models.Q:
        return under_contract(reach, "id")

    @property
    def kept_by(self) -> int | None:
        """Of the sellers who see a point, that of the latest contract changes it and its meters."""
        return self.customer.seller_id if self.customer_id else None


class OverrunWaiver(Audited):
    point = models.ForeignKey(Point, models.CASCADE, related_name="overrun_waivers", verbose_name=_("delivery point"))
    month = MonthField(_("month"), help_text=_("The month in which the billing period ends."))
    reason = models.CharField(_("reason"), max_length=200, help_text=_("It is printed on the invoice."))

    seller_path = "point__customer__seller"

    class Meta:
        ordering = ["-month"]
        constraints = [models.UniqueConstraint(fields=["point", "month"], name="one_overrun_waiver_a_month")]
        verbose_name = _("waived overrun")
        verbose_name_plural = _("waived overruns")

    def __str__(self) -> str:
        return f"{self.point} {formatting.month(self.month)}"
