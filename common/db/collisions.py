"""Two transactions that want the same rows. The database undoes one, and doing that one again succeeds."""

import sqlite3

from django.db import OperationalError
from django.utils.translation import gettext as _

_DEADLOCK = "40P01"


def is_collision(error: BaseException) -> bool:
    """A deadlock on PostgreSQL, or a wait for SQLite's one writer that timed out."""
    if not isinstance(error, OperationalError):
        return False
    if str(error).startswith(("deadlock detected", "database is locked")):  # from a run's other process, with no cause
        return True
    cause = error.__cause__
    return getattr(cause, "sqlstate", "") == _DEADLOCK or getattr(cause, "sqlite_errorcode", 0) == sqlite3.SQLITE_BUSY


def in_words(error: BaseException) -> str:
    """For a screen. The fault's own text belongs in the log."""
    if is_collision(error):
        return _("Someone else was changing the same data, so this could not be finished. Try again.")
    return _("An unexpected fault stopped the work. The log has the details.")
