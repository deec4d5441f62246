"""Work done without a lock holds if, once the lock is taken, every query that it made still gives the same rows."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from django.db import connection

from common.snapshot import snapshot


class _Fetched:
    """Stands in for a cursor whose rows have been taken, as far as querysets use one."""

    def __init__(self, rows: list[Any]) -> None:
        self._rows = iter(rows)

    def fetchone(self) -> Any:
        return next(self._rows, None)

    def fetchmany(self, size: int) -> list[Any]:
        return list(islice(self._rows, size))

    def close(self) -> None:
        pass


class Reads:
    def __init__(self) -> None:
        self._seen: list[tuple[str, Any, list[Any]]] = []

    def are_unchanged(self) -> bool:
        with connection.cursor() as cursor:
            for sql, params, rows in self._seen:
                cursor.execute(sql, params)
                if cursor.fetchall() != rows:
                    return False
        return True

    def _note(self, execute: Callable[..., Any], sql: str, params: Any, many: bool, context: dict[str, Any]) -> None:
        execute(sql, params, many, context)
        wrapper = context["cursor"]
        rows = wrapper.fetchall()
        self._seen.append((sql, params, rows))
        wrapper.cursor.close()
        wrapper.cursor = _Fetched(rows)


@contextmanager
def remembered() -> Iterator[Reads]:
    """For reading through querysets only."""
    reads = Reads()
    with snapshot(), connection.execute_wrapper(reads._note):
        yield reads
