"""Any model's rows in a form that both databases take.

Columns are copied as stored, past the fields' own conversions: what is encrypted stays encrypted.
"""

import base64
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any
from uuid import UUID

from django.db import connection
from django.db.migrations.loader import MigrationLoader

from backoffice.backups import archive

ROWS_AT_ONCE = 1000
_MICROSECOND = timedelta(microseconds=1)

Convert = Callable[[Any], Any]
_PORTABLE: dict[str, Convert] = {
    "BinaryField": lambda value: base64.b64encode(value).decode(),
    "BooleanField": bool,
    "DateField": str,
    "DateTimeField": lambda value: (value if value.tzinfo else value.replace(tzinfo=UTC)).isoformat(),
    # SQLite keeps a decimal as a float, of which Django trusts 15 digits.
    "DecimalField": lambda value: format(value, ".15g") if isinstance(value, float) else str(value),
    "DurationField": lambda value: value // _MICROSECOND if isinstance(value, timedelta) else value,
    "TimeField": str,
    "UUIDField": lambda value: UUID(str(value)).hex,
}
_NATIVE: dict[str, Convert] = {
    "BinaryField": base64.b64decode,
    "DateTimeField": lambda value: connection.ops.adapt_datetimefield_value(datetime.fromisoformat(value)),
    "DurationField": lambda value: value * _MICROSECOND if connection.features.has_native_duration_field else value,
}


class Table:
    def __init__(self, model: Any) -> None:
        self.name: str = model._meta.db_table
        self.quoted = connection.ops.quote_name(self.name)
        self.key = model._meta.pk
        fields = [field for field in model._meta.local_concrete_fields if not field.generated]
        self._fields = sorted(fields, key=lambda field: field.column)
        self._columns = ", ".join(connection.ops.quote_name(field.column) for field in self._fields)

    @property
    def columns(self) -> list[str]:
        return [field.column for field in self._fields]

    def read(self) -> Iterator[list[list[Any]]]:
        with connection.chunked_cursor() as cursor:
            order = connection.ops.quote_name(self.key.column)
            cursor.execute(f"SELECT {self._columns} FROM {self.quoted} ORDER BY {order}")
            while rows := cursor.fetchmany(ROWS_AT_ONCE):
                yield self._converted(rows, _PORTABLE)

    def write(self, rows: Sequence[Sequence[Any]]) -> None:
        rows = self._converted(rows, _NATIVE)
        with connection.cursor() as cursor, connection.wrap_database_errors:
            if connection.vendor == "sqlite":
                marks = ", ".join(["%s"] * len(self._fields))
                cursor.executemany(f"INSERT INTO {self.quoted} ({self._columns}) VALUES ({marks})", rows)
            else:
                with cursor.copy(f"COPY {self.quoted} ({self._columns}) FROM STDIN") as copy:
                    for row in rows:
                        copy.write_row(row)

    def _converted(self, rows: Sequence[Sequence[Any]], by_type: dict[str, Convert]) -> list[list[Any]]:
        converted = [list(row) for row in rows]
        for place, field in enumerate(self._fields):
            while field.is_relation:
                field = field.target_field
            if convert := by_type.get(field.get_internal_type()):
                for row in converted:
                    if row[place] is not None:
                        row[place] = convert(row[place])
        return converted

    def has_rows(self) -> bool:
        return _value(f"SELECT 1 FROM {self.quoted} LIMIT 1") is not None

    def empty(self) -> None:
        _value(f"DELETE FROM {self.quoted}")

    def last_key(self) -> int | None:
        """The highest key ever given. Giving a deleted row's key again would hand its history to a stranger."""
        if not self.key.get_internal_type().endswith("AutoField"):
            return None
        if connection.vendor == "sqlite":
            return _value("SELECT seq FROM sqlite_sequence WHERE name = %s", self.name)
        return _value("SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))", self.quoted, self.key.column)

    def continue_after(self, key: int) -> None:
        if connection.vendor == "sqlite":
            _value("DELETE FROM sqlite_sequence WHERE name = %s", self.name)
            _value("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", self.name, key)
        else:
            # Never backwards: no rollback would undo it.
            highest = max(key, self.last_key() or 0)
            _value("SELECT setval(pg_get_serial_sequence(%s, %s), %s)", self.quoted, self.key.column, highest)


def tables_after(migrations: Iterable[tuple[str, str]]) -> dict[str, Table]:
    """The tables as these migrations left them, which may be older than today's models."""
    loader, nodes = MigrationLoader(None), list(migrations)
    if any(node not in loader.graph.nodes for node in nodes):
        raise archive.too_new()
    models = loader.project_state(nodes).apps.get_models(include_auto_created=True) if nodes else []
    return {model._meta.db_table: Table(model) for model in models if model._meta.managed and not model._meta.proxy}


def applied_migrations() -> list[tuple[str, str]]:
    loader = MigrationLoader(connection)
    # A squashed migration stands for those that it replaces.
    replaced = {node for squashed in loader.replacements.values() for node in squashed.replaces}
    return sorted(node for node in loader.applied_migrations if node in loader.graph.nodes or node not in replaced)


def _value(query: str, *values: Any) -> Any:
    with connection.cursor() as cursor:
        cursor.execute(query, values)
        row = cursor.fetchone() if cursor.description else None
    return row and row[0]
