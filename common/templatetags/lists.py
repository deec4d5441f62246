from collections.abc import Iterable
from typing import Any

from django import template
from django.template.base import render_value_in_context
from django.utils.html import conditional_escape
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _
from unfold.templatetags.unfold_list import result_headers

from common.admin.rows import rows_of

register = template.Library()

_USUAL = template.Context()


@register.inclusion_tag("admin/rows.html")
def list_rows(cl: Any) -> dict[str, Any]:
    headers = list(result_headers(cl))
    labels = [
        _("Select record") if name == "action_checkbox" else header["text"]
        for name, header in zip(cl.list_display, headers, strict=True)
    ]
    return {
        "cl": cl,
        "result_headers": headers,
        "num_sorted_fields": sum(header["sortable"] and header["sorted"] for header in headers),
        "rows": list(rows_of(cl, labels)),
    }


@register.filter
def cells(row: Iterable[Any], text_columns: int) -> SafeString:
    """A grid's row. A loop in a template takes several times as long."""
    written = []
    for place, cell in enumerate(row):
        text = conditional_escape(cell) if isinstance(cell, str) else render_value_in_context(cell, _USUAL)
        written.append(f"<td>{text}</td>" if place < text_columns else f'<td class="gz-right">{text}</td>')
    return SafeString("".join(written))
