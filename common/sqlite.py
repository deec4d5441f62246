"""Django parses each date that SQLite returns, in Python. Rows have few different dates, so each is parsed once."""

import sqlite3
from datetime import date
from functools import lru_cache
from typing import Any


@lru_cache(maxsize=4096)
def _date(stored: bytes) -> date:
    return date.fromisoformat(stored.decode())


def read_dates_quickly(**kwargs: Any) -> None:
    """For `connection_created`, which comes after Django has registered its own reader."""
    sqlite3.register_converter("date", _date)
