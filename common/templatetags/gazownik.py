from decimal import Decimal
from typing import Any

from django import template

from common.db import counting
from common.money import trimmed
from common.polish import formatting, identifiers
from common.polish.wording import say

register = template.Library()

register.filter("say", say)
register.filter("counted", counting.shown)
register.filter("account", identifiers.spaced_account)


@register.filter
def plain(value: Any) -> str:
    return "" if value is None else formatting.plain(value)


@register.filter
def number(value: Any, places: int = 0) -> str:
    """With at least so many decimals, and all that the value has."""
    return "" if value in (None, "") else formatting.number(trimmed(Decimal(value), places))


@register.filter
def money(value: Any) -> str:
    return formatting.money(Decimal(value))


@register.filter
def main_first(buttons: list[Any]) -> list[Any]:
    return sorted(buttons, key=lambda button: not button.primary)
