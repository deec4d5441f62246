"""Reading and writing many rows with few queries."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, TypeVar

from django.db import connections
from django.db.models import Model, QuerySet

Item = TypeVar("Item")
Row = TypeVar("Row", bound=Model)

KEYS_PER_QUERY = 10_000


def chunks(items: Iterable[Item], size: int) -> Iterator[list[Item]]:
    remaining = iter(items)
    while chunk := list(islice(remaining, size)):
        yield chunk


def matching(queryset: QuerySet[Any, Item], field: str, values: Iterable[Any]) -> Iterator[Item]:
    """`field__in`, for more values than a database takes in one query."""
    for chunk in chunks(values, KEYS_PER_QUERY):
        yield from queryset.filter(**{f"{field}__in": chunk})


def update_rows(rows: Sequence[Model], names: Sequence[str]) -> None:
    """Django's bulk_update builds a CASE for every row and field, which takes far longer than the writing."""
    if not rows:
        return
    meta, connection = rows[0]._meta, connections["default"]
    quote = connection.ops.quote_name
    fields = [field for field in meta.concrete_fields if field.name in names]
    assignments = ", ".join(f"{quote(str(field.column))} = %s" for field in fields)
    values = [
        [*(field.get_db_prep_save(getattr(row, field.attname), connection) for field in fields), row.pk] for row in rows
    ]
    with connection.cursor() as cursor:
        cursor.executemany(f"UPDATE {quote(meta.db_table)} SET {assignments} WHERE id = %s", values)


def insert_rows(rows: Sequence[Row]) -> None:
    if rows:
        type(rows[0])._base_manager.bulk_create(rows)


def insert_with_history(rows: Sequence[Model], *, user: Any = None, reason: str = "") -> None:
    insert_rows(rows)
    _record(rows, update=False, user=user, reason=reason)


def update_with_history(rows: Sequence[Model], names: Sequence[str], *, user: Any = None, reason: str = "") -> None:
    update_rows(rows, names)
    _record(rows, update=True, user=user, reason=reason)


def _record(rows: Sequence[Any], *, update: bool, user: Any, reason: str) -> None:
    for chunk in chunks(rows, KEYS_PER_QUERY):
        history = type(chunk[0]).history
        history.bulk_history_create(chunk, update=update, default_user=user, default_change_reason=reason[:100])
