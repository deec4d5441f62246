"""An editable field as the theme writes it, but in Python: a form has up to 150, and templates are slow."""

from typing import Any

from django import template
from django.utils.html import conditional_escape, format_html_join
from django.utils.safestring import SafeString
from unfold.widgets import LABEL_CLASSES

register = template.Library()

_ERROR = '<div class="mt-2 text-red-600 text-xs dark:text-red-500">{}</div>'
_STAR = '<span class="text-red-600 dark:text-red-500">*</span>'
_LABEL = " ".join(LABEL_CLASSES)
_LABEL_BESIDE = "lg:min-w-56 lg:w-56 lg:h-[38px] lg:flex lg:items-center lg:self-start lg:leading-[38px] lg:*:m-0"
_CELL = (
    "min-h-[62.5px] align-middle border-b max-md:border-b border-base-200 lg:group-[.last]/parent:border-b-0 "
    "dark:border-base-800 group field-tabular py-3 flex items-center before:capitalize before:font-semibold "
    "before:content-[attr(data-label)] before:text-font-important-light dark:before:text-font-important-dark "
    "before:mr-auto before:font-text before:pr-4 lg:before:hidden font-normal px-3 lg:first:pl-3 lg:last:pr-3 "
    "lg:px-1.5 text-left lg:table-cell"
)


@register.filter
def labelled(field: Any, is_compressed: bool) -> SafeString:
    bound = field.field
    hint = f'<div class="leading-relaxed mt-2 text-xs">{bound.help_text}</div>' if bound.help_text else ""
    star = _STAR if bound.field.required else ""
    label = f'<label class="{_LABEL}" for="{bound.id_for_label}">{conditional_escape(bound.label)}{star}</label>'
    errors = _ERROR.format(field.errors()) if bound.errors else ""
    return SafeString(
        f'<div class="{_LABEL_BESIDE if is_compressed else ""}">{label}</div>'
        f'<div class="grow relative">{bound}{hint}{errors}</div>'
    )


@register.filter
def table_cell(field: Any) -> SafeString:
    bound = field.field
    errors = format_html_join("", _ERROR, ((error,) for error in bound.errors)) if bound.errors else ""
    return SafeString(
        f'<td class="{_CELL} field-{bound.name}{" errors" if errors else ""}" '
        f'data-label="{conditional_escape(bound.label)}"><div class="flex flex-col">{bound}{errors}</div></td>'
    )


@register.simple_tag
def table_cell_classes() -> str:
    return _CELL
