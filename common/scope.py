"""Whose rows a query may return. Default managers ask here, so a forgotten filter shows nobody else's.

A request starts closed, and is opened for its user's sellers or for one customer. Scripts and workers see everything.
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar

from django.apps import apps
from django.conf import settings
from django.core import checks
from django.db.models import Exists, Manager, Model, OuterRef, Q, QuerySet

Row = TypeVar("Row", bound=Model)


class ClosedScope(RuntimeError):
    """A view read a seller's rows before anyone said for whom."""


@dataclass(frozen=True)
class Reach:
    """`sellers` is None for all of them."""

    sellers: Collection[int] | None = None
    customer: int | None = None


EVERYONE = Reach()
_current: ContextVar[Reach | None] = ContextVar("reach", default=EVERYONE)


@contextmanager
def within(reach: Reach | None) -> Iterator[None]:
    """None is closed."""
    token = _current.set(reach)
    try:
        yield
    finally:
        _current.reset(token)


@contextmanager
def everyone() -> Iterator[None]:
    """For what must know all rows and shows none: uniqueness, rating, consequences."""
    with within(EVERYONE):
        yield


def open_for(reach: Reach) -> None:
    """Until the request ends."""
    _current.set(reach)


def narrowed(rows: QuerySet[Row], reach: Reach | None = None) -> QuerySet[Row]:
    model = getattr(rows.model, "instance_type", rows.model)  # a history goes by its model
    if not hasattr(model, "seller_path"):
        return rows
    if (reach := reach or _current.get()) is None:
        raise ClosedScope(f"{model.__name__} was asked for before the request's scope was opened")
    return rows if reach.sellers is None else rows.filter(visible(model, reach))


def visible(model: Any, reach: Reach) -> Q:
    """Subqueries and no joins, so that a lock or a conditional update touches only the model's own table."""
    if hasattr(model, "visible_in"):
        return model.visible_in(reach)
    if reach.customer and hasattr(model, "customer"):
        return Q(customer=reach.customer)
    step, _next, rest = model.seller_path.partition("__")
    if step == "pk":
        return Q(id__in=reach.sellers)
    field = model._meta.get_field(step)
    if rest:
        parents = field.related_model._base_manager.filter(visible(field.related_model, reach))
        is_own = Q(Exists(parents.filter(pk=OuterRef(step))))
    else:
        is_own = Q(**{f"{step}__in": reach.sellers})
    return is_own | Q(**{step: None}) if field.null else is_own


class ScopedManager(Manager[Row]):
    def get_queryset(self) -> QuerySet[Row]:
        return narrowed(super().get_queryset())


def unscoped_models(**kwargs: Any) -> list[checks.Error]:
    """A system check."""
    return [
        checks.Error("It needs `shared = True`, or `seller_path` and a ScopedManager.", obj=model, id="scope.E001")
        for model in apps.get_models()
        if model._meta.app_label in settings.OWN_APPS
        and not (hasattr(model, "instance_type") or getattr(model, "shared", False))
        and not (hasattr(model, "seller_path") and isinstance(model._default_manager, ScopedManager))
    ]
