"""Work done without a lock holds if, once the lock is taken, every query that it made still gives the same rows."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import connection

from common.db.snapshot import snapshot


class Reads(list[tuple[str, Any, list[Any]]]):
    def are_unchanged(self) -> bool:
        with connection.cursor() as cursor:
            return all(cursor.execute(sql, params).fetchall() == rows for sql, params, rows in self)


@contextmanager
def remembered() -> Iterator[Reads]:
    """For reading only: each query runs twice."""
    reads = Reads()

    def note(execute: Any, sql: str, params: Any, many: bool, context: dict[str, Any]) -> Any:
        reads.append((sql, params, execute(sql, params, many, context).fetchall()))
        return execute(sql, params, many, context)

    with snapshot(), connection.execute_wrapper(note):
        yield reads
