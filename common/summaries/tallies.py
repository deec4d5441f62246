"""A summary that holds counts and sums by some keys, kept by triggers."""

from collections.abc import Iterable, Iterator
from typing import ClassVar

from django.db import connection

from common.summaries.keeping import Summary, Trigger

_SIDES = {"INSERT": [("NEW", "+")], "DELETE": [("OLD", "-")], "UPDATE": [("OLD", "-"), ("NEW", "+")]}


class Tally(Summary):
    """`keys` and `sums` give each column as SQL about the source's row, written as {row}.

    Keys may also come from its `parent`, whose values must never change. Readers add up the rows of one key: on
    PostgreSQL a writer starts another row rather than wait for one that is locked, so tallies cause no deadlock.
    """

    source: ClassVar[str]
    watched: ClassVar[tuple[str, ...]]
    parent: ClassVar[str]
    parent_key: ClassVar[str]
    keys: ClassVar[dict[str, str]]
    sums: ClassVar[dict[str, str]]

    def triggers(self) -> Iterable[Trigger]:
        for event, sides in _SIDES.items():
            if connection.vendor == "sqlite":
                yield Trigger(self.source, event, "".join(self._add_row(*side) for side in sides), self.watched)
            else:
                changes = [self._rows_of(f"{side}_rows", sign) for side, sign in sides]
                yield Trigger(self.source, event, self._add_totals(self._totals(*changes)), per_statement=True)

    def fill(self) -> None:
        with connection.cursor() as cursor:
            cursor.execute(f"{self._insert} {self._totals(self._rows_of(self.source, '+'))}")

    def wrong_places(self) -> Iterator[object]:
        stored = f"SELECT {self._columns} FROM {self._table}"
        with connection.cursor() as cursor:
            cursor.execute(self._totals(stored, self._rows_of(self.source, "-")))
            for row in cursor.fetchall():
                yield ", ".join(f"{name}={value}" for name, value in zip(self.keys, row, strict=False))

    @property
    def _table(self) -> str:
        return self.model._meta.db_table

    @property
    def _columns(self) -> str:
        return ", ".join([*self.keys, *self.sums])

    @property
    def _insert(self) -> str:
        return f"INSERT INTO {self._table} ({self._columns})"

    def _values(self, row: str, sign: str) -> str:
        columns = self.keys | {name: f"{sign}({value})" for name, value in self.sums.items()}
        return ", ".join(f"{value} AS {name}" for name, value in columns.items()).format(row=row)

    def _rows_of(self, table: str, sign: str) -> str:
        joined = f"{table} source JOIN {self.parent} parent ON parent.id = source.{self.parent_key}"
        return f"SELECT {self._values('source', sign)} FROM {joined}"

    def _totals(self, *selects: str) -> str:
        """By key, leaving out those that come to nothing."""
        keys = ", ".join(self.keys)
        return (
            f"SELECT {keys}, {', '.join(f'SUM({name}) AS {name}' for name in self.sums)} "
            f"FROM ({' UNION ALL '.join(selects)}) AS parts GROUP BY {keys} "
            f"HAVING {' OR '.join(f'SUM({name}) <> 0' for name in self.sums)}"
        )

    def _add_row(self, row: str, sign: str) -> str:
        of_row = f"{self.parent} parent WHERE parent.id = {row}.{self.parent_key}"
        added = ", ".join(f"{name} = {name} {sign} ({value})" for name, value in self.sums.items())
        same = " AND ".join(f"tally.{name} = {value}" for name, value in self.keys.items())
        return (
            f"UPDATE {self._table} SET {added} WHERE id = "
            f"(SELECT tally.id FROM {self._table} tally, {of_row} AND {same}); "
            f"{self._insert} SELECT {self._values(row, sign)} FROM {of_row} AND changes() = 0; "
        ).format(row=row)

    def _add_totals(self, totals: str) -> str:
        added = ", ".join(f"{name} = {name} + change.{name}" for name in self.sums)
        same = " AND ".join(f"{name} = change.{name}" for name in self.keys)
        values = ", ".join(f"change.{name}" for name in [*self.keys, *self.sums])
        return (
            f"FOR change IN {totals} LOOP UPDATE {self._table} SET {added} WHERE id = "
            f"(SELECT id FROM {self._table} WHERE {same} LIMIT 1 FOR UPDATE SKIP LOCKED); "
            f"IF NOT FOUND THEN {self._insert} VALUES ({values}); END IF; END LOOP;"
        )
