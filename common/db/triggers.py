"""Finding and dropping our own database triggers. On PostgreSQL each has a function of its own name."""

from collections.abc import Iterable

from django.db import connections


def installed(prefix: str, using: str = "default") -> set[str]:
    connection = connections[using]
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        else:
            cursor.execute("SELECT tgname FROM pg_trigger WHERE tgenabled <> 'D'")
        return {name for (name,) in cursor.fetchall() if name.startswith(prefix)}


def drop(names: Iterable[str], using: str = "default") -> None:
    connection = connections[using]
    is_sqlite = connection.vendor == "sqlite"
    with connection.cursor() as cursor:
        for name in names:
            cursor.execute(f"DROP TRIGGER IF EXISTS {name}" if is_sqlite else f"DROP FUNCTION IF EXISTS {name} CASCADE")
