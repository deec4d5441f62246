"""Reading and writing many rows with few queries."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, islice
from typing import Any, TypeVar

from django.db.models import Model, QuerySet
from django.utils import timezone

Item = TypeVar("Item")

KEYS_PER_QUERY = 10_000
ROWS_AT_ONCE = 2000


def chunks(items: Iterable[Item], size: int) -> Iterator[list[Item]]:
    remaining = iter(items)
    while chunk := list(islice(remaining, size)):
        yield chunk


def matching(queryset: QuerySet[Any, Item], field: str, values: Iterable[Any]) -> Iterator[Item]:
    """`field__in`, for more values than a database takes in one query."""
    for chunk in chunks(values, KEYS_PER_QUERY):
        yield from queryset.filter(**{f"{field}__in": chunk})


def insert_rows(rows: Sequence[Model]) -> None:
    for chunk in chunks(rows, ROWS_AT_ONCE):
        type(chunk[0])._base_manager.bulk_create(chunk)


def update_rows(rows: Sequence[Model], names: Sequence[str]) -> None:
    """In order, which `bulk_update` does not keep. Neighbours with the same values share a query."""
    columns = [field.attname for field in rows[0]._meta.concrete_fields if field.name in names] if rows else []
    for values, alike in groupby(rows, lambda row: {column: getattr(row, column) for column in columns}):
        for keys in chunks((row.pk for row in alike), KEYS_PER_QUERY):
            type(rows[0])._base_manager.filter(pk__in=keys).update(**values)


def insert_with_history(rows: Sequence[Model], *, user: Any = None, reason: str = "") -> None:
    insert_rows(rows)
    _record(rows, update=False, user=user, reason=reason)


def update_with_history(rows: Sequence[Model], names: Sequence[str], *, user: Any = None, reason: str = "") -> None:
    update_rows(rows, names)
    _record(rows, update=True, user=user, reason=reason)


def _record(rows: Sequence[Any], *, update: bool, user: Any, reason: str) -> None:
    now = timezone.now()
    for chunk in chunks(rows, ROWS_AT_ONCE):
        type(chunk[0]).history.bulk_history_create(
            chunk, update=update, default_user=user, default_change_reason=reason[:100], default_date=now
        )
