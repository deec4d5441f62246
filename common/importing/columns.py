from typing import Any

from django.db import models
from django.utils import translation
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from import_export.fields import Field

from common.importing.widgets import Cell, widget_for
from common.polish.formatting import plain
from common.tables.reader import Heading


class Column(Field):
    """A column of a file, which takes its label, limits and default from a model's field."""

    def __init__(
        self,
        model: "type[models.Model] | models.Field[Any, Any]",
        name: str,
        widget: Cell | None = None,
        *,
        through: str = "",
        aliases: tuple[str, ...] = (),
    ) -> None:
        found: Any = model if isinstance(model, models.Field) else model._meta.get_field(name)
        self.model_field = found
        self.through = through
        self.aliases = aliases
        self.stands_for = ""
        self.required = not self.model_field.blank and not self.model_field.has_default()
        attribute = f"{through}__{name}" if through else name
        super().__init__(attribute=attribute, column_name=name, widget=widget or widget_for(self.model_field))

    @property
    def label(self) -> str:
        return capfirst(str(self.model_field.verbose_name))

    @property
    def description(self) -> str:
        return f"{self.model_field.help_text} {self.widget.hint()}".strip()

    def heading(self) -> Heading:
        labels = []
        for language in ("pl", "en"):
            with translation.override(language):
                labels.append(self.label)
        return Heading(self.column_name, (*labels, *self.aliases), self.required, self.widget.number, self.stands_for)

    def holder(self, record: Any) -> Any:
        return getattr(record, self.through) if self.through else record

    def stored_value(self, record: Any) -> Any:
        return getattr(self.holder(record), self.model_field.attname)

    def shown(self, value: Any) -> str:
        if isinstance(value, bool):
            return _("yes") if value else _("no")
        return "" if value is None else plain(dict(self.model_field.flatchoices).get(value, value))

    def read(self, cell: Any) -> Any:
        return self.checked(self.widget.clean(cell))

    def checked(self, value: Any) -> Any:
        """The value as the model stores it. Raises ValueError or ValidationError."""
        field = self.model_field
        if value is None:
            if self.required:
                raise ValueError(_("This cell must be filled in."))
            return field.get_default()
        return value if field.is_relation or field.choices else field.clean(value, None)


def columns_of(model: type[models.Model], *names: str, through: str = "", **widgets: Cell) -> dict[str, Column]:
    """Names may also be parted by spaces."""
    return {name: Column(model, name, widgets.get(name), through=through) for name in " ".join(names).split()}


def also_headed(columns: dict[str, Column], **headers: str) -> dict[str, Column]:
    """Adds the everyday headers of some columns, separated by commas."""
    for name, titles in headers.items():
        columns[name].aliases += tuple(titles.split(", "))
    return columns
