"""Importing one file: all of it, or nothing."""

from collections import defaultdict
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
from common.importing.kinds import resources
from common.importing.resource import Entry, TableResource
from common.tables.reader import Table, read_table

MAX_ERRORS_SHOWN = 50


@dataclass
class Outcome:
    resource: TableResource
    table: Table
    effects: list[consequences.Effect] = field(default_factory=list)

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
    kind: str, content: bytes, *, name: str, replace: bool = False, dry_run: bool = False, user: Any = None
) -> Outcome:
    """Raises Refusal, with a reason for each bad cell, and then stores nothing."""
    resource = resources()[kind](replace=replace, user=user, source=name)
    try:
        table = read_table(content, [column.heading() for column in resource.file_columns().values()])
    except Refusal as refusal:
        raise Refusal(*(f"{name}: {reason}" for reason in refusal.reasons)) from refusal
    try:
        with transaction.atomic():
            lock_facts()  # before the rows are checked against what is stored
            outcome = Outcome(resource, resource.reduce(table))
            errors = _parse(resource, outcome.table)
            if not (errors or resource.late_errors):
                outcome.effects = resource.save()
            _refuse(name, outcome.table, errors + resource.late_errors)
            transaction.set_rollback(dry_run)
    except (IntegrityError, OperationalError) as error:
        if not (isinstance(error, IntegrityError) or is_collision(error)):
            raise
        raise Refusal(
            _("%(file)s: someone changed the same records meanwhile. Import it again.") % {"file": name}
        ) from error
    return outcome


def _parse(resource: TableResource, table: Table) -> list[tuple[int, ValidationError]]:
    resource.row_numbers = table.numbers
    result = resource.import_data(Dataset(*table.rows, headers=table.names))
    # The library keeps unexpected exceptions as results; they are faults of ours, not of the file.
    for fault in (*result.base_errors, *(error for row in result.error_rows for error in row.errors)):
        raise fault.error
    return [(table.numbers[row.number - 1], row.error) for row in result.invalid_rows]


def _refuse(name: str, table: Table, errors: list[tuple[int, ValidationError]]) -> None:
    if errors:
        errors.sort(key=lambda each: each[0])
        reasons = [
            reason for number, error in errors[:MAX_ERRORS_SHOWN] for reason in _reasons(name, table, number, error)
        ]
        if len(errors) > MAX_ERRORS_SHOWN:
            reasons.append(_("More rows with errors: %(count)s.") % {"count": len(errors) - MAX_ERRORS_SHOWN})
        raise Refusal(*reasons)


def _reasons(name: str, table: Table, number: int, error: ValidationError) -> list[str]:
    by_column = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
    reasons = []
    for column, messages in by_column.items():
        place = {"file": name, "row": number, "column": table.titles.get(column, column), "cause": " ".join(messages)}
        if column == NON_FIELD_ERRORS:
            reasons.append(_("%(file)s, row %(row)s: %(cause)s") % place)
        else:
            reasons.append(_("%(file)s, row %(row)s, column %(column)s: %(cause)s") % place)
    return reasons
