"""Counting that stops: to say "more than 1 000", a database need not find the rest."""

from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from common.polish import formatting

CAP = 1000


class MoreThan(int):
    """One more than the cap at which counting stopped, and shown as that."""

    def __str__(self) -> str:
        return _("more than %(count)s") % {"count": formatting.number(self - 1)}


def count_up_to(queryset: QuerySet[Any], cap: int) -> int:
    found = queryset.order_by()[: cap + 1].count()
    return MoreThan(found) if found > cap else found


def keys_if_few(queryset: QuerySet[Any]) -> list[Any] | None:
    keys = list(queryset.order_by().values_list("pk", flat=True)[:CAP])
    return keys if len(keys) < CAP else None


def shown(count: int) -> str:
    return str(count) if isinstance(count, MoreThan) else formatting.number(count)
