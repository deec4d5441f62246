"""Reading and writing many rows with few queries."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import chain, groupby, islice
from operator import itemgetter
from types import NoneType
from typing import Any, TypeVar

import orjson
from django.db import connections, models, transaction
from django.db.models import BinaryField, JSONField, Model, QuerySet
from django.db.models.expressions import RawSQL
from django.utils import timezone

Item = TypeVar("Item")
Row = TypeVar("Row", bound=Model)

KEYS_PER_QUERY = 10_000
_STORED_AS_THEY_ARE: dict[type, set[type]] = {
    models.CharField: {str, NoneType},
    models.BigAutoField: {int},
    models.BinaryField: {bytes},
    models.BooleanField: {bool},
    models.BigIntegerField: {int, NoneType},
    models.PositiveIntegerField: {int, NoneType},
    models.ForeignKey: {int, NoneType},
    models.OneToOneField: {int, NoneType},
}
SQLITE_PARAMETERS = 999


def chunks(items: Iterable[Item], size: int) -> Iterator[list[Item]]:
    remaining = iter(items)
    while chunk := list(islice(remaining, size)):
        yield chunk


def matching(queryset: QuerySet[Any, Item], field: str, values: Iterable[Any]) -> Iterator[Item]:
    """`field__in`, for more values than a database takes in one query."""
    for chunk in chunks(values, KEYS_PER_QUERY):
        yield from queryset.filter(**{f"{field}__in": listed(chunk)})


def listed(values: Sequence[Any]) -> Sequence[Any] | RawSQL:
    """For `__in`. Whole numbers go into the statement at once, where Django would prepare each on its own."""
    return RawSQL(", ".join(map(str, values)), []) if set(map(type, values)) == {int} else values


def update_rows(rows: Sequence[Model], names: Sequence[str]) -> None:
    """Django's bulk_update builds a CASE for every row and field, which takes far longer than the writing."""
    if not rows:
        return
    meta, connection = rows[0]._meta, connections["default"]
    quote = connection.ops.quote_name
    fields = [field for field in meta.concrete_fields if field.name in names]
    assignments = ", ".join(f"{quote(str(field.column))} = %s" for field in fields)
    values = _as_stored([*fields, meta.pk], rows)
    with connection.cursor() as cursor:
        statement = f"UPDATE {quote(meta.db_table)} SET {assignments} WHERE {quote(str(meta.pk.column))} = %s"
        cursor.executemany(statement, list(values))


def insert_rows(rows: Sequence[Row]) -> None:
    """On SQLite, bulk_create takes several times longer to compose its statements than to run them."""
    if not rows:
        return
    keys_are_alike = not rows[0]._meta.auto_field or all(row.pk is None for row in rows)
    if connections["default"].vendor == "sqlite" and keys_are_alike:
        with transaction.atomic(savepoint=False):
            for chunk in chunks(rows, KEYS_PER_QUERY):
                _insert_in_sqlite(chunk)
    else:
        type(rows[0])._base_manager.bulk_create(rows)


def _insert_in_sqlite(rows: Sequence[Any]) -> None:
    meta, connection = rows[0]._meta, connections["default"]
    fields = [field for field in meta.concrete_fields if field is not meta.auto_field]
    stamped = [field for field in fields if getattr(field, "auto_now", False) or getattr(field, "auto_now_add", False)]
    relations = {field.name: field for field in fields if field.is_relation}
    for row in rows:
        # A related record may have got its key since it was assigned; one that has none is refused.
        for name, record in list(row._state.fields_cache.items()):
            if record is not None and name in relations and row.__dict__[relations[name].attname] is None:
                row._prepare_related_fields_for_save("insert_rows", [relations[name]])
        for field in stamped:
            field.pre_save(row, add=True)
    names = ", ".join(connection.ops.quote_name(field.column) for field in fields)
    marks = f"({', '.join(['%s'] * len(fields))})"
    stored = _as_stored(fields, rows)
    with connection.cursor() as cursor:
        # Many rows a statement: where a trigger writes, SQLite keeps a journal for each statement.
        for size, parts in groupby(chunks(stored, SQLITE_PARAMETERS // len(fields)), len):
            cursor.executemany(
                f"INSERT INTO {meta.db_table} ({names}) VALUES {', '.join([marks] * size)}",
                [list(chain.from_iterable(part)) for part in parts],
            )
        cursor.execute("SELECT last_insert_rowid()")
        last = cursor.fetchone()[0]
    # SQLite has one writer at a time, so the keys of one transaction's rows follow one another.
    for key, row in enumerate(rows, last - len(rows) + 1):
        row._state.adding, row._state.db = False, connection.alias
        if meta.auto_field:
            setattr(row, meta.auto_field.attname, key)


def _as_stored(fields: Sequence[Any], rows: Sequence[Model]) -> Iterator[tuple[Any, ...]]:
    contents = list(map(vars, rows))
    return zip(*(_column(field, list(map(itemgetter(field.attname), contents))) for field in fields), strict=True)


def _column(field: Any, values: list[Any]) -> list[Any]:
    """A column as the database takes it. Most values repeat, and each is converted once."""
    connection = connections["default"]
    if isinstance(field, JSONField) and connection.vendor == "sqlite":
        return [None if value is None else orjson.dumps(value).decode() for value in values]
    if set(map(type, values)) <= _STORED_AS_THEY_ARE.get(type(field), set()):
        return values
    convert = partial(field.get_db_prep_save, connection=connection)
    if not isinstance(field, JSONField | BinaryField):
        convert = lru_cache(maxsize=None, typed=True)(convert)  # type: ignore[assignment]
    return list(map(convert, values))


def insert_with_history(rows: Sequence[Model], *, user: Any = None, reason: str = "") -> None:
    insert_rows(rows)
    _record(rows, update=False, user=user, reason=reason)


def update_with_history(rows: Sequence[Model], names: Sequence[str], *, user: Any = None, reason: str = "") -> None:
    update_rows(rows, names)
    _record(rows, update=True, user=user, reason=reason)


def _record(rows: Sequence[Any], *, update: bool, user: Any, reason: str) -> None:
    """The database copies the stored rows into their history, which saves building each a second time."""
    if not rows:
        return
    meta, history, connection = rows[0]._meta, type(rows[0]).history.model, connections["default"]
    quote = connection.ops.quote_name
    user = user or history.get_default_history_user(rows[0])
    stamp = {
        "history_date": connection.ops.adapt_datetimefield_value(timezone.now()),
        "history_user_id": user and user.pk,
        "history_change_reason": reason[:100],
        "history_type": "~" if update else "+",
    }
    copied = ", ".join(quote(field.column) for field in history.tracked_fields)
    with connection.cursor() as cursor:
        for keys in chunks((row.pk for row in rows), KEYS_PER_QUERY):
            cursor.execute(
                f"INSERT INTO {quote(history._meta.db_table)} ({copied}, {', '.join(stamp)}) "
                f"SELECT {copied}, %s, %s, %s, %s FROM {quote(meta.db_table)} "
                f"WHERE id IN ({', '.join(['%s'] * len(keys))}) ORDER BY id",
                [*stamp.values(), *keys],
            )
