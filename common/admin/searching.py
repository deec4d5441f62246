"""Searching a long list."""

from typing import Any

from django.db.models import Q, QuerySet

FEW = 500


def narrowed(queryset: QuerySet[Any], matches: Q) -> QuerySet[Any]:
    """Text is found by reading the whole table, once to count and once to list. A few finds are read only once."""
    found = queryset.filter(matches)
    keys = list(found.order_by().values_list("pk", flat=True)[: FEW + 1])
    return queryset.filter(pk__in=keys) if len(keys) <= FEW else found
