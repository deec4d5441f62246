"""The rows of a list. The theme's own work out the whole header again for each row, and take most of a page's time."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.contrib.admin.templatetags.admin_urls import add_preserved_filters
from django.contrib.admin.utils import lookup_field
from django.db import models
from django.utils.html import conditional_escape
from django.utils.safestring import SafeString
from unfold.templatetags.unfold_list import CHECKBOX_CLASSES, LINK_CLASSES, ROW_CLASSES
from unfold.utils import display_for_field, display_for_value

_CELL, _CHECKBOX_CELL, _LINK = map(" ".join, (ROW_CLASSES, CHECKBOX_CLASSES, LINK_CLASSES))


def rows_of(listing: Any, labels: list[Any]) -> Iterator[SafeString]:
    """The cells of each row, as the theme writes them."""
    columns = list(zip(listing.list_display, map(conditional_escape, labels), strict=True))
    query = add_preserved_filters({"preserved_filters": listing.preserved_filters, "opts": listing.opts}, "")
    for record in listing.result_list:
        cells, tag = [], "th"
        for name, label in columns:
            text, classes = _cell(listing.model_admin, record, name)
            if name in (listing.list_display_links or ()):
                address = conditional_escape(listing.url_for_result(record) + query)
                link = f'<a href="{address}" class="{_LINK}">{text}</a>'
                cells.append(f'<{tag} class="{classes}" data-label="{label}">{link}</{tag}>')
                tag = "td"
            else:
                cells.append(f'<td class="{classes}" data-label="{label}">{text}</td>')
        yield SafeString("\n".join(cells))


def _cell(model_admin: Any, record: Any, name: str) -> tuple[str, str]:
    """Its escaped content, and its classes."""
    if name == "action_checkbox":
        return conditional_escape(model_admin.action_checkbox(record)), _CHECKBOX_CELL
    field, method, value = lookup_field(name, record, model_admin)
    empty = model_admin.get_empty_value_display()
    if field is None:
        shown = display_for_value(value, empty, getattr(method, "boolean", False))
    elif isinstance(field, models.ForeignKey):
        shown = empty if value is None else value
    else:
        shown = display_for_field(value, field, empty)
    is_whole = isinstance(field, models.DateField | models.ForeignKey) or isinstance(value, date)
    return conditional_escape(shown), f"field-{name} {_CELL}{' nowrap' if is_whole else ''}"
