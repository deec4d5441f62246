"""Two transactions that want the same rows. The database undoes one, and doing that one again succeeds."""

import sqlite3

from django.db import OperationalError

_DEADLOCK = "40P01"


def is_collision(error: BaseException) -> bool:
    """A deadlock on PostgreSQL, or a wait for SQLite's one writer that timed out."""
    cause = error.__cause__ if isinstance(error, OperationalError) else None
    return getattr(cause, "sqlstate", "") == _DEADLOCK or getattr(cause, "sqlite_errorcode", 0) == sqlite3.SQLITE_BUSY
