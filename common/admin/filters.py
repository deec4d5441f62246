from typing import Any

from django.apps import apps
from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from common import scope


def seller_filter(model: Any) -> type[admin.SimpleListFilter]:
    """Offers only the sellers that the user works for."""

    class SellerFilter(admin.SimpleListFilter):
        title = _("seller")
        parameter_name = "of_seller"

        def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[Any, str]]:
            sellers = apps.get_model("tariffs", "Seller").objects.all()
            return list(sellers.values_list("pk", "name"))

        def queryset(self, request: HttpRequest, queryset: Any) -> Any:
            chosen = self.value() or ""
            return scope.narrowed(queryset, scope.Reach([int(chosen)])) if chosen.isdecimal() else queryset

    return SellerFilter


def choice_filter(name: str, label: Any, options: dict[str, tuple[Any, Any]]) -> type[admin.SimpleListFilter]:
    """`options` gives each choice's label and its condition, or a function from the request to the condition."""

    class ChoiceFilter(admin.SimpleListFilter):
        title = label
        parameter_name = name

        def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
            return [(value, words) for value, (words, _condition) in options.items()]

        def queryset(self, request: HttpRequest, queryset: Any) -> Any:
            chosen = options.get(self.value() or "")
            return queryset.filter(chosen[1](request) if callable(chosen[1]) else chosen[1]) if chosen else queryset

    return ChoiceFilter


def state_filter(**options: tuple[Any, Any]) -> type[admin.SimpleListFilter]:
    return choice_filter("state", _("state"), options)
