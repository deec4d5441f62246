"""Users limited to given sellers. A model names the way to its seller in `seller_path`; one without is shared."""

from collections.abc import Sequence
from typing import Any, TypeVar

from django.db.models import Model, Q, QuerySet

from common import bulk

Row = TypeVar("Row", bound=Model)


def seller_ids(user: Any) -> frozenset[int] | None:
    """None means all sellers."""
    if user is None or user.is_superuser:
        return None
    if not hasattr(user, "seller_ids_seen"):
        user.seller_ids_seen = frozenset(user.sellers.values_list("pk", flat=True)) or None
    return user.seller_ids_seen


def limit(queryset: QuerySet[Row], user: Any) -> QuerySet[Row]:
    path, allowed = getattr(queryset.model, "seller_path", None), seller_ids(user)
    if path is None or allowed is None:
        return queryset
    return queryset.filter(Q(**{f"{path}__in": allowed}) | Q(**{f"{path}__isnull": True}))


def out_of_reach(records: Sequence[Model], user: Any) -> set[int]:
    if not records or seller_ids(user) is None:
        return set()
    keys = {record.pk for record in records}
    reachable = limit(type(records[0])._default_manager.only("pk"), user)
    return keys - {record.pk for record in bulk.matching(reachable, "pk", keys)}
