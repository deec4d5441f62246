"""Keeping changes of the facts behind bills apart from billing, for the length of a transaction.

Many may bill at once, each for their own customers. Whoever changes a fact works alone, so a bill either uses the
change or is there to be found by it. Take this lock before any other. SQLite, with its one writer, needs none.
"""

from django.db import connection

_FACTS = 2  # payments have 1


def lock_facts() -> None:
    """Before changing a fact."""
    _take("pg_advisory_xact_lock")


def hold_facts_still() -> None:
    """Before reading facts in order to store what follows from them."""
    _take("pg_advisory_xact_lock_shared")


def _take(function: str) -> None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT {function}(%s::int, 0)", [_FACTS])
