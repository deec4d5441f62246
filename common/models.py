from decimal import Decimal
from typing import Any, ClassVar, Self

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from common.days import Period
from common.fields import PostalCodeField
from common.polish.text import fold
from common.scope import ScopedManager, everyone


def index_where_set(field: str, *, name: str) -> models.Index:
    """For a key that is mostly empty. SQLite would use a full index for `IS NULL`, and so read nearly every row."""
    return models.Index(fields=[field], condition=models.Q(**{f"{field}__isnull": False}), name=name)


def flag(label: Any, help_text: Any = "", *, default: bool = False) -> "models.BooleanField[bool, bool]":
    return models.BooleanField(label, default=default, help_text=help_text)


def choice(label: Any, length: int, default: str, /, **choices: Any) -> "models.CharField[str, str]":
    return models.CharField(label, max_length=length, default=default, choices=list(choices.items()))


def optional_decimal(
    label: Any, digits: int, places: int, low: Any = 0, high: Any = None, **options: Any
) -> "models.DecimalField[Decimal | None, Decimal | None]":
    options["validators"] = [MinValueValidator(low), *([] if high is None else [MaxValueValidator(high)])]
    return models.DecimalField(label, max_digits=digits, decimal_places=places, null=True, blank=True, **options)


class Record(models.Model):
    """Either `seller_path` names the way to its seller, or it is `shared`. See `common.scope`."""

    objects: ClassVar[ScopedManager[Self]] = ScopedManager()

    class Meta:
        abstract = True

    def validate_unique(self, exclude: Any = None) -> None:
        with everyone():
            super().validate_unique(exclude)

    def validate_constraints(self, exclude: Any = None) -> None:
        with everyone():
            super().validate_constraints(exclude)


class Audited(Record):
    """A record that feeds a bill: every change is kept with its author and time."""

    history = HistoricalRecords(inherit=True)

    class Meta:
        abstract = True


class HasPeriod:
    first_day: Any
    last_day: Any

    @property
    def period(self) -> Period:
        return Period(self.first_day, self.last_day)


class Addressed(models.Model):
    street = models.CharField(_("street and number"), max_length=120)
    postal_code = PostalCodeField(_("postal code"), max_length=6)
    city = models.CharField(_("city"), max_length=80)

    class Meta:
        abstract = True

    @property
    def address(self) -> str:
        return f"{self.street}, {self.postal_code} {self.city}"


class Searchable(models.Model):
    """Keeps its words folded in one column, because SQLite ignores case for ASCII letters only."""

    searched: ClassVar[tuple[str, ...]]
    search_text = models.TextField(editable=False, default="")

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.refresh_search_text()
        super().save(*args, **kwargs)

    def refresh_search_text(self) -> None:
        self.search_text = fold(" ".join(str(getattr(self, name)) for name in self.searched))


class HeaderMap(Record):
    """How files with someone else's headers are read. `columns` gives a header's column, or "" for none."""

    kind = models.CharField(max_length=40)
    headers = models.JSONField()
    columns = models.JSONField()

    shared = True

    class Meta:
        ordering = ["-id"]
        default_permissions = ()
