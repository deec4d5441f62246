"""The one way to change what bills are rated from. Forms, importers and customers' pages only parse, and call it."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from typing import Any, Generic, TypeVar

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import transaction
from django.db.models import Model
from django.utils.translation import gettext as _

from common import access
from common.consequences import Effect, ImpactCheck
from common.db import bulk
from common.db.locks import lock_facts
from common.errors import Refusal
from common.scope import everyone

Item = TypeVar("Item")


def by_field(error: ValidationError) -> dict[str, list[str]]:
    return error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}


@dataclass(frozen=True)
class Mistake:
    """`place` is that of the item in its batch."""

    place: int
    record: Any
    error: ValidationError

    @property
    def by_field(self) -> dict[str, list[str]]:
        return by_field(self.error)


class Invalid(Refusal):
    def __init__(self, mistakes: Sequence[Mistake]) -> None:
        super().__init__(*(f"{each.record}: {message}" for each in mistakes for message in each.error.messages))
        self.mistakes = mistakes


class Writer(Generic[Item]):
    """Checks and stores a batch, all or nothing. Without an actor it may write for any seller."""

    def __init__(self, *, actor: Any, today: date, reason: str = "") -> None:
        self.actor, self.today, self.audit = actor, today, {"user": actor, "reason": reason}
        self.found: dict[tuple[int, int], Mistake] = {}

    def records(self, items: Sequence[Item]) -> Sequence[Any]:
        """One for each item: that whose sellers may make the change."""
        return items

    def watched(self, items: Sequence[Item]) -> Sequence[Any]:
        """The records through which the change may reach invoices. Asked after `check`."""
        return self.records(items)

    def check(self, items: Sequence[Item]) -> None:
        """Sees every seller's rows, and puts each test inside `blaming`."""
        raise NotImplementedError

    def store(self, items: Sequence[Item]) -> None:
        raise NotImplementedError

    @contextmanager
    def blaming(self, place: int, record: Any) -> Iterator[None]:
        try:
            yield
        except ValidationError as error:
            self.found.setdefault((place, id(record)), Mistake(place, record, error))

    def write(self, rows: Sequence[Any], *, besides: Sequence[str] = ()) -> None:
        if rows:
            names = [each.name for each in rows[0]._meta.fields if not each.primary_key and each.name not in besides]
            bulk.update_with_history([row for row in rows if row.pk], names, **self.audit)
            bulk.insert_with_history([row for row in rows if not row.pk], **self.audit)

    def mistakes(self, items: Sequence[Item]) -> list[Mistake]:
        self.found = {}
        self._check_reach(items)
        with everyone():
            self.check(items)
        return sorted(self.found.values(), key=lambda each: each.place)

    @transaction.atomic
    def save(self, items: Sequence[Item]) -> list[Effect]:
        """Returns what the change does to issued invoices. Raises Invalid."""
        lock_facts()
        if mistakes := self.mistakes(items):
            raise Invalid(mistakes)
        watch = ImpactCheck(self.watched(items))
        with everyone():
            self.store(items)
        self._check_reach(items)  # whose a new record is shows only now
        if self.found:
            raise Invalid(list(self.found.values()))
        return watch.effects()

    def _check_reach(self, items: Sequence[Item]) -> None:
        records = self.records(items)
        unseen = access.out_of_reach([record for record in records if record.pk], self.actor)
        for place, record in enumerate(records):
            if record.pk in unseen or not access.may_change(record, self.actor):
                error = ValidationError(_("This belongs to a seller that you do not work for."))
                self.found.setdefault((place, id(record)), Mistake(place, record, error))


def clean(record: Model) -> None:
    """`full_clean`, less its query for each relation and unique value. A writer asks those once for its batch."""
    record.clean_fields([field.name for field in record._meta.fields if field.is_relation])
    record.clean()


def taken(records: Sequence[Model], name: str, values: Sequence[Any]) -> set[Any]:
    """Those of the values that stored rows other than these have."""
    own = {record.pk for record in records}
    rows = bulk.matching(type(records[0])._base_manager.values_list("pk", name), name, values) if records else ()
    return {value for key, value in rows if key not in own}


def claim(record: Model, name: str, values: set[Any]) -> None:
    if (value := getattr(record, name)) and value in values:
        raise ValidationError({name: record.unique_error_message(type(record), (name,))})
    values.add(value)


def free_code(model: type[Model], candidates: Iterable[str]) -> str:
    return next(code for code in candidates if not model._base_manager.filter(code__iexact=code).exists())
