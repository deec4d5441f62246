"""What a user who is limited to some sellers may see and change."""

from collections.abc import Sequence
from typing import Any, TypeVar

from django.apps import apps
from django.contrib.auth import get_user_model
from django.db.models import Model, Q, QuerySet
from django.utils.translation import gettext_lazy

from common import scope
from common.db import bulk

Row = TypeVar("Row", bound=Model)
SHARED = gettext_lazy("Other sellers bill by this too. Ask someone who works for all of them.")


def seller_ids(user: Any) -> frozenset[int] | None:
    """None means all sellers."""
    if user is None or user.is_superuser:
        return None
    if not hasattr(user, "seller_ids_seen"):
        rows = list(get_user_model().objects.filter(pk=user.pk).values_list("seller_limit", "sellers"))
        user.seller_ids_seen = None if rows == [(None, None)] else frozenset(key for _limit, key in rows if key)
    return user.seller_ids_seen


def limit(queryset: QuerySet[Row], user: Any) -> QuerySet[Row]:
    return scope.narrowed(queryset, scope.Reach(seller_ids(user)))


def out_of_reach(records: Sequence[Model], user: Any) -> set[int]:
    if not records or seller_ids(user) is None:
        return set()
    keys = {record.pk for record in records}
    reachable = limit(type(records[0])._default_manager.only("pk"), user)
    return keys - {record.pk for record in bulk.matching(reachable, "pk", keys)}


def may_change(record: Model, user: Any) -> bool:
    """Shared data is for those who work for every seller that uses it: all, unless `used_by` names fewer."""
    if (allowed := seller_ids(user)) is None:
        return True
    if hasattr(record, "kept_by"):
        return record.kept_by in (None, *allowed)
    if hasattr(record, "used_by"):
        users_of_it = record.used_by()
    elif hasattr(record, "seller_path"):
        return True
    else:
        users_of_it = Q()
    return not apps.get_model("tariffs", "Seller")._base_manager.exclude(pk__in=allowed).filter(users_of_it).exists()


def may_add(model: type[Model], user: Any) -> bool:
    return hasattr(model, "used_by") or may_change(model(), user)
