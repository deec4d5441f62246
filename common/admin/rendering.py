"""Writing plain inputs without the template engine, which goes through three templates for each."""

from html import escape
from typing import Any

from django.forms.renderers import DjangoTemplates
from django.utils.html import conditional_escape

_INPUTS = {f"django/forms/widgets/{name}.html" for name in ("text", "number", "email", "hidden", "checkbox")}
_THEMED_INPUT = "unfold/widgets/text.html"
_ERRORS = "django/forms/errors/list/ul.html"
_ORNAMENTS = ("prefix", "prefix_icon", "suffix", "suffix_icon")


class QuickRenderer(DjangoTemplates):
    def render(self, template_name: str, context: dict[str, Any], request: Any = None) -> str:
        if template_name in _INPUTS:
            return _input(context["widget"])
        if template_name == _THEMED_INPUT and not any(map(context["widget"].get, _ORNAMENTS)):
            return f'<div class="max-w-2xl relative w-full">{_input(context["widget"])}</div>'
        if template_name == _ERRORS and not context["errors"]:
            return ""
        return super().render(template_name, context, request)


def _input(widget: dict[str, Any]) -> str:
    value = {} if widget["value"] is None else {"value": widget["value"]}
    pairs = [("type", widget["type"]), ("name", widget["name"]), *value.items(), *widget["attrs"].items()]
    written = [
        name if content is True else f'{name}="{_escaped(content)}"' for name, content in pairs if content is not False
    ]
    return f"<input {' '.join(written)}>"


def _escaped(content: Any) -> str:
    return escape(content) if type(content) is str else conditional_escape(content)
