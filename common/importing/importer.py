"""Importing one file: all of it, or nothing."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from textwrap import shorten
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import IntegrityError, OperationalError, transaction
from django.utils.translation import gettext as _
from tablib import Dataset

from common import consequences
from common.db.collisions import is_collision
from common.db.locks import lock_facts
from common.errors import Refusal
from common.importing import mapping as maps
from common.importing.kinds import resources
from common.importing.resource import Entry, TableResource
from common.tables.reader import MissingColumns, Table, Unpacked, read_table, unpack
from common.writing import by_field

MAX_ERRORS_SHOWN = 50


class BadRows(Refusal):
    """`errors` are all of them, by row number; the reasons name only the first."""

    def __init__(self, name: str, table: Table, errors: list[tuple[int, ValidationError]]) -> None:
        self.errors = sorted(errors, key=lambda each: each[0])
        shown = self.errors[:MAX_ERRORS_SHOWN]
        reasons = [reason for number, error in shown for reason in _reasons(name, table, number, error)]
        if len(errors) > MAX_ERRORS_SHOWN:
            reasons.append(_("More rows with errors: %(count)s.") % {"count": len(errors) - MAX_ERRORS_SHOWN})
        super().__init__(*reasons)


@dataclass
class Outcome:
    resource: TableResource
    table: Table
    effects: list[consequences.Effect] = field(default_factory=list)
    mapping: Mapping[str, str] = field(default_factory=dict)

    @property
    def new(self) -> int:
        return sum(entry.is_new for entry in self.resource.changed)

    @property
    def updated(self) -> int:
        return len(self.resource.changed) - self.new

    @property
    def unchanged(self) -> int:
        return len(self.table.rows) - len(self.resource.changed)

    @property
    def noted(self) -> list[Entry]:
        return [entry for entry in self.resource.changed if entry.note]

    @property
    def warnings(self) -> list[str]:
        """Each once, with its first rows."""
        rows: dict[str, list[str]] = defaultdict(list)
        for entry in self.resource.changed:
            if entry.warning:
                rows[entry.warning].append(str(entry.number))
        return self.table.warnings + [
            _("%(warning)s Rows: %(rows)s")
            % {"warning": warning, "rows": shorten(", ".join(numbers), 80, placeholder="…")}
            for warning, numbers in rows.items()
        ]

    @property
    def summary(self) -> str:
        return _("New: %(new)s. Changed: %(updated)s. Unchanged: %(unchanged)s.") % {
            "new": self.new,
            "updated": self.updated,
            "unchanged": self.unchanged,
        }


def import_file(
    kind: str,
    content: bytes | Unpacked,
    *,
    name: str,
    replace: bool = False,
    dry_run: bool = False,
    user: Any = None,
    mapping: Mapping[str, str] | None = None,
) -> Outcome:
    """Raises Refusal, with a reason for each bad cell, and then stores nothing. `mapping` is header to column."""
    resource = resources()[kind]
    with named(name):
        file = unpack(content)
        used = maps.checked(resource, file, mapping) if mapping else maps.recalled(resource, file)
        table = read_table(file, resource.headings(), used)
    outcome = import_table(resource(replace=replace, user=user, source=name), table, name=name, dry_run=dry_run)
    if mapping and not dry_run:
        maps.remember(resource, file, used)
    outcome.mapping = used
    return outcome


@contextmanager
def named(name: str) -> Iterator[None]:
    """Puts a file's name before each reason of a refusal."""
    try:
        yield
    except Refusal as refusal:
        same = MissingColumns if isinstance(refusal, MissingColumns) else Refusal
        raise same(*(f"{name}: {reason}" for reason in refusal.reasons)) from refusal


def import_table(resource: TableResource, table: Table, *, name: str, dry_run: bool = False) -> Outcome:
    try:
        with transaction.atomic():
            lock_facts()  # before the rows are checked against what is stored
            outcome = Outcome(resource, resource.reduce(table))
            errors = _parse(resource, outcome.table)
            if not (errors or resource.late_errors):
                outcome.effects = resource.save()
            if errors or resource.late_errors:
                raise BadRows(name, outcome.table, errors + resource.late_errors)
            transaction.set_rollback(dry_run)
    except (IntegrityError, OperationalError) as error:
        if not (isinstance(error, IntegrityError) or is_collision(error)):
            raise
        raise Refusal(
            _("%(file)s: someone changed the same records meanwhile. Import it again.") % {"file": name}
        ) from error
    return outcome


def _parse(resource: TableResource, table: Table) -> list[tuple[int, ValidationError]]:
    resource.row_numbers, resource.left_out = table.numbers, table.left_out
    result = resource.import_data(Dataset(*table.rows, headers=table.names))
    # The library keeps unexpected exceptions as results; they are faults of ours, not of the file.
    for fault in (*result.base_errors, *(error for row in result.error_rows for error in row.errors)):
        raise fault.error
    return [(table.numbers[row.number - 1], row.error) for row in result.invalid_rows]


def _reasons(name: str, table: Table, number: int, error: ValidationError) -> list[str]:
    reasons = []
    for column, messages in by_field(error).items():
        place = {"file": name, "row": number, "column": table.titles.get(column, column), "cause": " ".join(messages)}
        if column == NON_FIELD_ERRORS:
            reasons.append(_("%(file)s, row %(row)s: %(cause)s") % place)
        else:
            reasons.append(_("%(file)s, row %(row)s, column %(column)s: %(cause)s") % place)
    return reasons
