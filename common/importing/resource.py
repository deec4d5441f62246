"""The base of every import: all rows are read and checked in memory, then written in bulk."""

import contextlib
from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.db.models import CharField, Model, QuerySet
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from import_export.resources import ModelResource
from tablib import Dataset

from common import access
from common.consequences import Effect, ImpactCheck
from common.db import bulk
from common.importing.columns import Column
from common.importing.lookalikes import Lookalikes
from common.models import Searchable
from common.polish.formatting import plain
from common.scope import everyone
from common.tables.reader import Heading, Table
from common.writing import Invalid, Mistake, Writer

CELLS_KEPT = 20_000


@dataclass
class Entry:
    """What one row does to one record. `before` has the old values of the columns that change."""

    number: int
    record: Any
    is_new: bool
    before: dict[str, Any] = field(default_factory=dict)
    note: str = ""  # why the record waits for review
    warning: str = ""


def not_found(kind: Any, code: str) -> str:
    return _("Not found: %(kind)s “%(code)s”. Check the code, or add that record first.") % {"kind": kind, "code": code}


class Index:
    """The records that a column names. A code in another case finds its record when only one can be meant."""

    def __init__(self, queryset: QuerySet[Any], by: str, codes: set[str]) -> None:
        self.name = queryset.model._meta.verbose_name
        self.records = {getattr(record, by): record for record in bulk.matching(queryset, by, codes)}
        if unknown := codes - self.records.keys():
            spellings: dict[str, list[str]] = {code.casefold(): [] for code in unknown}
            for stored in queryset.values_list(by, flat=True):
                spellings.get(stored.casefold(), []).append(stored)
            meant = {code: found[0] for code in unknown if len(found := spellings[code.casefold()]) == 1}
            missing = set(meant.values()) - self.records.keys()
            self.records |= {getattr(record, by): record for record in bulk.matching(queryset, by, missing)}
            self.records |= {code: self.records[stored] for code, stored in meant.items()}

    def find(self, code: str) -> Any:
        if code not in self.records:
            raise ValueError(not_found(self.name, code))
        return self.records[code]


class TableResource(ModelResource):
    kind: ClassVar[str]
    title: ClassVar[Any] = ""
    columns: ClassVar[dict[str, Column]]
    key: ClassVar[tuple[str, ...]] = ("code",)
    verbs: ClassVar[tuple[str, ...]] = ("add", "change")
    # Whether a row that contradicts a stored record needs the user's word.
    guards_stored_values: ClassVar[bool] = False

    class Meta:
        fields = ()
        skip_diff = True
        use_bulk = True
        use_transactions = False
        report_skipped = True

    def __init__(self, *, replace: bool = False, user: Any = None, source: str = "") -> None:
        super().__init__()
        self.fields = self.own_copy(self.columns)
        self.key_attributes = [self.fields[name].model_field.attname for name in self.key]
        self.replace = replace
        self.audit = {"user": user, "reason": f"Import: {source}"}
        self.user = user
        self.entries: dict[tuple[Any, ...], Entry] = {}
        self.late_errors: list[tuple[int, ValidationError]] = []
        self.row_numbers: Sequence[int] = ()
        self.left_out: Mapping[int, Collection[str]] = {}

    @classmethod
    def model(cls) -> type[Model]:
        return cls._meta.model

    @classmethod
    def file_columns(cls) -> dict[str, Column]:
        """The columns of the file, where they are not those of the records."""
        return cls.columns

    @classmethod
    def headings(cls) -> list[Heading]:
        return [column.heading() for column in cls.file_columns().values()]

    @staticmethod
    def own_copy(columns: dict[str, Column]) -> dict[str, Column]:
        """A widget remembers the column that it surveyed."""
        return deepcopy(columns, {id(each.model_field): each.model_field for each in columns.values()})

    @classmethod
    def label(cls) -> str:
        return capfirst(str(cls.title or cls.model()._meta.verbose_name_plural))

    @classmethod
    def permissions(cls, *verbs: str) -> list[str]:
        """Without verbs, those that an import needs."""
        options = cls.model()._meta
        return [f"{options.app_label}.{verb}_{options.model_name}" for verb in verbs or cls.verbs]

    # What a kind of record may add

    def reduce(self, table: Table) -> Table:
        """Turns the file's rows into one for each record. Problems go to `late_errors`."""
        return table

    def choices_for(self, name: str) -> QuerySet[Any] | None:
        """The records that a reference column may name; None if `resolve` finds them some other way."""
        return access.limit(self.fields[name].model_field.related_model.objects.all(), self.user)

    def resolve(self, name: str, code: str, record: Any) -> Any:
        return self.indexes[name].find(code)

    def stored_records(self) -> Iterable[Any]:
        name = self.key[0]
        values = self.indexes[name].records.values() if name in self.indexes else self.values_of(name)
        return bulk.matching(self.get_queryset(), name, values)

    def check(self, entry: Entry) -> None:
        entry.record.clean()

    def check_together(self) -> None:
        """Checks that need every row; they add to `late_errors`."""

    def store(self) -> None:
        self.write(self.changed)

    def save(self) -> list[Effect]:
        watch = ImpactCheck(self.changed_records())
        self.store()
        return watch.effects()

    # Helpers

    @property
    def changed(self) -> list[Entry]:
        return [entry for entry in self.entries.values() if entry.is_new or entry.before]

    def shown_columns(self) -> dict[str, Column]:
        return self.present

    def changed_records(self) -> list[Any]:
        return [entry.record for entry in self.changed]

    def write(self, entries: Sequence[Entry], *, also: Sequence[str] = ()) -> None:
        names = [name for name, column in self.fields.items() if not column.through] + ["search_text", *also]
        for entry in entries:
            if isinstance(entry.record, Searchable):
                entry.record.refresh_search_text()
        bulk.update_with_history([entry.record for entry in entries if not entry.is_new], names, **self.audit)
        bulk.insert_with_history([entry.record for entry in entries if entry.is_new], **self.audit)

    def values_of(self, name: str) -> set[Any]:
        column, values = self.fields[name], set()
        for cell in set(self.dataset[name]) if name in self.dataset.headers else ():
            with contextlib.suppress(ValueError, ValidationError):  # reported with its row later
                values.add(column.read(cell))
        return values - {None}

    def _key_of(self, record: Any) -> tuple[Any, ...]:
        return tuple([getattr(record, name) for name in self.key_attributes])

    # The steps of django-import-export

    def get_import_id_fields(self) -> list[str]:
        return [name for name in self.key if self.fields[name].required]

    def get_import_fields(self) -> list[Column]:
        return list(self.fields.values())

    def get_export_fields(self, selected_fields: Any = None) -> list[Column]:
        return list(self.fields.values())

    def export_field(self, field: Column, instance: Any, **kwargs: Any) -> Any:
        return field.export(instance)

    def get_queryset(self) -> QuerySet[Any]:
        related = [
            name for name, column in self.fields.items() if column.model_field.is_relation and not column.through
        ]
        return self.model()._default_manager.select_related(*related)

    def before_import(self, dataset: Dataset, **kwargs: Any) -> None:
        self.dataset = dataset
        self.present = {name: column for name, column in self.fields.items() if name in dataset.headers}
        # Codes and dates repeat down a file, so each is read once.
        self.cell_readers = {name: lru_cache(CELLS_KEPT, typed=True)(each.read) for name, each in self.present.items()}
        self.indexes: dict[str, Index] = {}
        for name, column in self.present.items():
            column.widget.survey(dataset[name])
            if column.model_field.is_relation and (choices := self.choices_for(name)) is not None:
                self.indexes[name] = Index(choices, column.widget.by, self.values_of(name))
        with everyone():  # another seller's code is taken too
            self.stored = {self._key_of(record): record for record in self.stored_records()}
        self.out_of_reach = access.out_of_reach(list(self.stored.values()), self.user)
        keys = self.get_queryset().prefetch_related(None).order_by().values_list(*self.key_attributes)
        codes = [name for name in self.key if isinstance(self.fields[name].model_field, CharField)]
        self.lookalikes = Lookalikes(keys.iterator(), named=self.stored, column=codes[0]) if codes else None

    def get_or_init_instance(self, instance_loader: Any, row: dict[str, Any]) -> tuple[Any, bool]:
        typed = self.init_instance(row)
        errors: dict[str, Any] = {}
        for name, column in self.present.items():
            try:
                value = self.cell_readers[name](row[name])
                if value is not None and column.model_field.is_relation:
                    value = self.resolve(name, value, typed)
                setattr(column.holder(typed), name, value)
            except ValidationError as error:
                errors[name] = error.messages
            except ValueError as error:
                errors[name] = str(error)
        if errors:
            raise ValidationError(errors)
        return typed, True

    def import_instance(self, instance: Any, row: dict[str, Any], **kwargs: Any) -> None:
        number, key = self.row_numbers[kwargs["row_number"] - 1], self._key_of(instance)
        if earlier := self.entries.get(key):
            if differing := self._differences(earlier.record, instance, number):
                message = _("Row %(row)s gives another value for the same record. Keep one of the two.")
                raise ValidationError({differing[0]: message % {"row": earlier.number}})
            return
        entry = Entry(number, instance, is_new=True)
        if stored := self.stored.get(key):
            if stored.pk in self.out_of_reach:
                raise ValidationError({self.key[0]: _("This code is taken by a seller that you do not work for.")})
            entry = self._update(Entry(number, stored, is_new=False), instance)
        if entry.is_new or entry.before:
            self.check(entry)
            if not access.may_change(entry.record, self.user):
                raise ValidationError(str(access.SHARED))
        if entry.is_new and self.lookalikes:
            entry.warning = self.lookalikes.check(key) or entry.warning
        self.entries[key] = entry

    def _differences(self, record: Any, typed: Any, number: int) -> list[str]:
        differing = (
            name for name, each in self.present.items() if each.stored_value(record) != each.stored_value(typed)
        )
        return [name for name in differing if name not in self.left_out.get(number, ())]

    def _update(self, entry: Entry, typed: Any) -> Entry:
        for name in self._differences(entry.record, typed, entry.number):
            column = self.fields[name]
            old = column.export(entry.record)
            if self.guards_stored_values and not self.replace and old is not None:
                message = _("Another value is stored: %(stored)s. To overwrite it, import with “replace” (--replace).")
                if self.user:
                    message = _("Another value is stored: %(stored)s. To overwrite it, choose “Replace stored values”.")
                raise ValidationError({name: message % {"stored": plain(old)}})
            entry.before[name] = old
            setattr(column.holder(entry.record), name, getattr(column.holder(typed), name))
        return entry

    def skip_row(self, instance: Any, original: Any, row: Any, import_validation_errors: Any = None) -> bool:
        """Valid rows wait in `entries` until all are known to be good."""
        return not import_validation_errors

    def after_import(self, dataset: Dataset, result: Any, **kwargs: Any) -> None:
        if not result.invalid_rows:
            self.check_together()


class WrittenResource(TableResource):
    """For records that have a writer: the file is only parsed here."""

    writer_class: ClassVar[type[Writer[Any]]]

    @cached_property
    def writer(self) -> Writer[Any]:
        return self.writer_class(actor=self.user, today=timezone.localdate(), reason=self.audit["reason"])

    def item_of(self, entry: Entry) -> Any:
        return entry.record

    def check(self, entry: Entry) -> None:
        pass

    def after_import(self, dataset: Dataset, result: Any, **kwargs: Any) -> None:
        super().after_import(dataset, result, **kwargs)
        if result.invalid_rows or self.late_errors:  # nothing will be saved, but every problem is listed at once
            self._note(self.writer.mistakes(list(map(self.item_of, self.changed))))

    def save(self) -> list[Effect]:
        try:
            return self.writer.save(list(map(self.item_of, self.changed)))
        except Invalid as invalid:
            self._note(invalid.mistakes)
            return []

    def store(self) -> None:
        self.writer.save(list(map(self.item_of, self.changed)))

    def _note(self, mistakes: Sequence[Mistake]) -> None:
        changed = self.changed
        self.late_errors += [(changed[each.place].number, each.error) for each in mistakes]
