"""Searching a long list for any part of a text, which no index serves.

A word is first looked for in each table that holds the texts, on its own. If it is rare there, keys lead from its
finds to the list's rows. If it is common, the list is read in its own order, and soon has a page of finds.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import takewhile
from typing import Any

from django.db import connection
from django.db.models import Exists, OuterRef, Q, QuerySet, Value

from common import counting
from common.text import fold

# A table of no more rows is simply read.
SHORT = 2000
FEW = 5000
WORDS_TRIED = 3

Path = tuple[str, ...]


def searched(queryset: QuerySet[Any], fields: Sequence[str], words: Sequence[str]) -> QuerySet[Any]:
    """The rows that have every word in one of the fields. A field may lie beyond foreign keys."""
    if not fields or not words:
        return queryset
    model, paths = queryset.model, [tuple(field.split("__")) for field in fields]
    if counting.count_up_to(model._base_manager.all(), SHORT) <= SHORT:
        return queryset.filter(_has_all(paths, words))
    # Readings are found by their meters, of which there are far fewer.
    steps = zip(*(path[:-1] for path in paths), strict=False)
    lead = tuple(names[0] for names in takewhile(lambda names: len(set(names)) == 1, steps))
    paths, owners, way = [path[len(lead) :] for path in paths], _rows_at(model, lead), "__".join(lead)
    if (found := _few_finds(owners, paths, words)) is not None:
        return queryset.filter(**{f"{way or 'pk'}__in": found.values("pk")})
    every_word = _has_all(paths, words)
    return queryset.filter(Exists(owners.filter(every_word, pk=OuterRef(way))) if way else every_word)


def _rows_at(model: Any, relations: Path) -> QuerySet[Any]:
    for name in relations:
        model = model._meta.get_field(name).related_model
    return model._base_manager.order_by()


def _has_all(paths: Sequence[Path], words: Sequence[str]) -> Q:
    return Q(*(_has(paths, word) for word in words))


def _has(paths: Sequence[Path], word: str) -> Q:
    tests = [
        ("__".join([*path, "contains"]), fold(word))
        if path[-1] == "search_text"
        else ("__".join([*path, "icontains"]), word)
        for path in paths
    ]
    return Q(*tests, _connector=Q.OR)


def _few_finds(rows: QuerySet[Any], paths: Sequence[Path], words: Sequence[str]) -> QuerySet[Any] | None:
    """The finds, reached by keys; None if they are many."""
    columns = defaultdict(list)
    for path in sorted(paths, key=len, reverse=True):  # the farthest first: a common word is most often a customer's
        columns[path[:-1]].append(path[-1:])
    for word in sorted(words, key=len, reverse=True)[:WORDS_TRIED]:
        by_keys = _by_keys(rows.model, {relations: _has(names, word) for relations, names in columns.items()}, FEW)
        if by_keys is not None:
            return rows.filter(by_keys, _has_all(paths, [other for other in words if other != word]))
    # Common words may seldom meet. This search has joins, and gives up sooner.
    by_keys = _by_keys(rows.model, {(): _has_all(paths, words)}, FEW // 3) if len(words) > 1 else None
    return None if by_keys is None else rows.filter(by_keys)


def _by_keys(model: Any, tests: dict[Path, Q], most: int) -> Q | None:
    """That the row at the end of some relations passes their test, said with keys; None if too many pass."""
    first, *others = (
        _rows_at(model, relations).filter(test).values_list("pk", Value(place))
        for place, (relations, test) in enumerate(tests.items())
    )
    with connection.cursor() as cursor:  # past Django, which would convert every key
        cursor.execute(*first.union(*others, all=True)[: most + 1].query.sql_with_params())
        found = cursor.fetchall()
    if len(found) > most:
        return None
    either = Q(pk__in=[])
    for place, relations in enumerate(tests):
        if keys := [key for key, where in found if where == place]:
            either |= _leading_to(model, relations, keys)
    return either


def _leading_to(model: Any, relations: Path, keys: Any) -> Q:
    """Subqueries, not joins, so that each step is taken by an index."""
    if not relations:
        return Q(pk__in=keys)
    beyond = _rows_at(model, relations[:1])
    return Q(**{f"{relations[0]}__in": beyond.filter(_leading_to(beyond.model, relations[1:], keys)).values("pk")})
