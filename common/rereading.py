"""Work done without a lock holds if, once the lock is taken, every query that it made still gives the same rows."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django.db import connection

from common.snapshot import snapshot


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

    def _note(self, execute: Callable[..., Any], sql: str, params: Any, many: bool, context: dict[str, Any]) -> Any:
        execute(sql, params, many, context)
        self._seen.append((sql, params, context["cursor"].fetchall()))
        return execute(sql, params, many, context)  # for the caller; the snapshot gives the same rows


@contextmanager
def remembered() -> Iterator[Reads]:
    """For reading only."""
    reads = Reads()
    with snapshot(), connection.execute_wrapper(reads._note):
        yield reads
