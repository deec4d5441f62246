"""django-import-export widgets over the shared cell readers. Its own would cut 1234.9 to 1234."""

from collections.abc import Callable, Iterable
from datetime import date
from typing import Any

from django.db import models
from django.utils import translation
from django.utils.translation import gettext as _
from import_export.widgets import Widget

from common import fields
from common.money import to_whole, trimmed
from common.polish.text import squash
from common.tables import cells


class Cell(Widget):
    is_text = False
    number = ""

    def __init__(self, read: Callable[[Any], Any] = cells.text) -> None:
        super().__init__(coerce_to_string=False)
        self.read = read

    def survey(self, column: Iterable[Any]) -> None:
        """A look at the whole column before any of it is read."""

    def hint(self) -> str:
        return ""

    def clean(self, value: Any, row: Any = None, **kwargs: Any) -> Any:
        return None if value is None or (isinstance(value, str) and not value.strip()) else self.parse(value)

    def parse(self, cell: Any) -> Any:
        return self.read(cell)

    def render(self, value: Any, obj: Any = None, **kwargs: Any) -> Any:
        return value


class Code(Cell):
    is_text = True

    def __init__(self) -> None:
        super().__init__(cells.code)


class Reference(Code):
    """Another record, by its code. The resource finds it."""

    def __init__(self, by: str = "code") -> None:
        super().__init__()
        self.by = by

    def render(self, value: Any, obj: Any = None, **kwargs: Any) -> Any:
        return value and getattr(value, self.by)


class Day(Cell):
    def __init__(self, read: Callable[[Any], date] = cells.day) -> None:
        super().__init__(read)

    def hint(self) -> str:
        return _("A date, like 31.01.2024.")


class Month(Cell):
    is_text = True

    def parse(self, cell: Any) -> date:
        return cells.month(cell)

    def hint(self) -> str:
        return _("A month, like 01.2024.")

    def render(self, value: Any, obj: Any = None, **kwargs: Any) -> Any:
        return value and f"{value:%Y-%m}"


class YesOrNo(Cell):
    def parse(self, cell: Any) -> bool:
        return cells.yes_or_no(cell)

    def hint(self) -> str:
        return "tak / nie"


class Number(Cell):
    """A small number, where 39.604 can only be a decimal."""

    number = "decimal"
    marks = frozenset(".,")

    def parse(self, cell: Any) -> Any:
        return trimmed(cells.number(cell, marks=self.marks))

    def render(self, value: Any, obj: Any = None, **kwargs: Any) -> Any:
        return value if value is None else trimmed(value)


class Percent(Number):
    def parse(self, cell: Any) -> Any:
        if isinstance(cell, float) and 0 < cell <= 1:
            raise ValueError(
                _("%(value)s may be a cell formatted as a percentage. Enter the percent as a plain number, or as text.")
                % {"value": cell}
            )
        return super().parse(cell.strip().removesuffix("%") if isinstance(cell, str) else cell)


class Amount(Number):
    number = "money"
    marks = frozenset()

    def parse(self, cell: Any) -> Any:
        if isinstance(cell, str):
            cell = cell.strip().removesuffix("zł").removesuffix("PLN")
        amount = super().parse(cell)
        if amount != round(amount, 2) or abs(amount) >= 10**12:
            raise ValueError(_("“%(value)s” is not an amount in złoty and grosze.") % {"value": cell})
        return trimmed(amount, 2)

    def render(self, value: Any, obj: Any = None, **kwargs: Any) -> Any:
        return value


class Whole(Cell):
    number = "whole"

    def parse(self, cell: Any) -> int:
        number = cells.number(cell, marks=frozenset())
        if number != int(number):
            raise ValueError(_("“%(value)s” is not a whole number.") % {"value": cell})
        return int(number)


class Quantity(Number):
    """A number that may be in the thousands; 1,234 is a decimal only if the rest of its column shows so."""

    marks = frozenset()

    def survey(self, column: Iterable[Any]) -> None:
        marks = cells.decimal_marks(column)
        self.marks = marks if len(marks) == 1 else frozenset()


class Rounded(Quantity):
    def parse(self, cell: Any) -> int:
        if isinstance(cell, str) and cell.isascii() and cell.isdigit():
            return int(cell)
        return to_whole(cells.number(cell, marks=self.marks))

    def render(self, value: Any, obj: Any = None, **kwargs: Any) -> Any:
        return value


class Choice(Cell):
    """A choice by its code or by its name in either language."""

    def __init__(self, choices: Iterable[tuple[Any, Any]]) -> None:
        super().__init__()
        self.choices = list(choices)
        self.by_name: dict[str, Any] = {}

    def survey(self, column: Iterable[Any]) -> None:
        for language in ("pl", "en"):
            with translation.override(language):
                self.by_name |= {squash(str(label)): value for value, label in self.choices}
        self.by_name |= {squash(value): value for value, _label in self.choices}

    def parse(self, cell: Any) -> Any:
        try:
            return self.by_name[squash(cells.text(cell))]
        except KeyError:
            raise ValueError(
                _("“%(value)s” is not one of: %(choices)s.") % {"value": cells.text(cell), "choices": self.hint()}
            ) from None

    def hint(self) -> str:
        return ", ".join(
            value if squash(value) == squash(str(label)) else f"{value} ({label})" for value, label in self.choices
        )


def widget_for(field: Any) -> Cell:
    if field.choices:
        return Choice(field.choices)
    usual: list[tuple[type, Callable[[], Cell]]] = [
        (models.ForeignKey, Reference),
        (fields.NormalisedField, Code),
        (fields.MoneyField, Amount),
        (fields.MonthField, Month),
        (models.DateField, Day),
        (models.BooleanField, YesOrNo),
        (models.IntegerField, Whole),
        (models.DecimalField, Number),
    ]
    return next((make() for kind, make in usual if isinstance(field, kind)), Code() if field.name == "code" else Cell())
