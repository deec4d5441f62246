"""Database triggers that refuse to change what is final.

They are installed after every `migrate` and dropped before it: SQLite rebuilds a table to alter it, which would
lose its triggers without a word.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from django.db import connections, transaction

from common.db import triggers

PREFIX = "frozen_"
MESSAGE = "an issued document cannot be changed"


@dataclass(frozen=True)
class Guard:
    """`when` is SQL about the row, written as {row}. Without it, no stored row may ever change."""

    table: str
    when: str = "1 = 1"
    events: tuple[str, ...] = ("UPDATE", "DELETE")


guards: list[Guard] = []


def install(using: str = "default", **kwargs: Any) -> None:
    connection = connections[using]
    remove(using)
    tables = connection.introspection.table_names()
    with connection.cursor() as cursor:
        for guard in guards:
            for event in guard.events if guard.table in tables else ():
                for statement in _statements(guard, event, connection.vendor):
                    cursor.execute(statement)


def _statements(guard: Guard, event: str, vendor: str) -> list[str]:
    name = f"{PREFIX}{guard.table}_{event.lower()}"
    condition = guard.when.format(row="NEW" if event == "INSERT" else "OLD")
    head = f"CREATE TRIGGER {name} BEFORE {event} ON {guard.table} FOR EACH ROW"
    if vendor == "sqlite":
        return [f"{head} WHEN {condition} BEGIN SELECT RAISE(ABORT, '{MESSAGE}'); END"]
    return [
        f"CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
        f"IF {condition} THEN RAISE integrity_constraint_violation USING MESSAGE = '{MESSAGE}'; END IF; "
        f"RETURN {'OLD' if event == 'DELETE' else 'NEW'}; END $$",
        f"{head} EXECUTE FUNCTION {name}()",
    ]


def installed(using: str = "default") -> set[str]:
    return triggers.installed(PREFIX, using)


def expected() -> set[str]:
    return {f"{PREFIX}{guard.table}_{event.lower()}" for guard in guards for event in guard.events}


def remove(using: str = "default", **kwargs: Any) -> None:
    triggers.drop(installed(using) | expected(), using)


@contextmanager
def lifted() -> Iterator[None]:
    """Only for erasing personal data. It is one transaction, so nobody else ever finds the tables unguarded."""
    with transaction.atomic():
        remove()
        yield
        install()
