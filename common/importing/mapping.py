"""Files whose headers are not ours: a guess at their columns, and the memory of what a clerk confirmed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from common.errors import Refusal
from common.importing.columns import Column
from common.importing.resource import TableResource
from common.models import HeaderMap
from common.tables import cells
from common.tables.doubts import cell_at, is_filled
from common.tables.reader import Unpacked, columns_found, missing, names_in, spelling

Kind = type[TableResource]
ALIKE = 0.7


@dataclass(frozen=True)
class Layout:
    header: list[str]
    rows: Sequence[Sequence[Any]]

    def samples(self, title: str) -> list[Any]:
        place = self.header.index(title)
        return [cell for row in self.rows if is_filled(cell := cell_at(row, place))]

    @property
    def titles(self) -> list[str]:
        return [title for title in dict.fromkeys(self.header) if spelling(title)]


def layout_of(file: Unpacked, having: Sequence[str] = ()) -> Layout:
    """The header is the first row with these titles, or else the first of those with most cells of words."""
    wanted = set(map(spelling, having))

    def rank(row: Sequence[Any]) -> tuple[bool, int]:
        worded = [cell for cell in row if isinstance(cell, str) and any(map(str.isalpha, cell))]
        return wanted <= {spelling(str(cell)) for cell in row}, len(worded)

    places = [(head, place) for head in file.heads for place in range(len(head))]
    if not places:
        return Layout([], [])
    head, place = max(places, key=lambda each: rank(each[0][each[1]]))
    return Layout([cells.text(cell) if is_filled(cell) else "" for cell in head[place]], head[place + 1 :])


def _spelt(titles: Any) -> list[str]:
    return sorted({spelling(title) for title in titles} - {""})


def checked(kind: Kind, file: Unpacked, mapping: Mapping[str, str]) -> dict[str, str]:
    """With each column under its code name."""
    header, headings, result = layout_of(file, list(mapping)).titles, kind.headings(), dict[str, str]()
    for title, column in mapping.items():
        if spelling(title) not in _spelt(header):
            text = _("The file has no header “%(title)s”. It has: %(titles)s.")
            raise Refusal(text % {"title": title, "titles": ", ".join(header)})
        name = names_in([column], headings, {})[0] or ""
        if column and not name:
            text = _("“%(value)s” is not one of: %(choices)s.")
            raise Refusal(text % {"value": column, "choices": ", ".join(kind.file_columns())})
        if name and name in result.values():
            label = kind.file_columns()[name].label
            raise Refusal(_("Two headers are given for the column “%(column)s”. Keep one.") % {"column": label})
        result[title] = name
    return result


def remember(kind: Kind, file: Unpacked, mapping: Mapping[str, str]) -> None:
    headers = _spelt(layout_of(file, list(mapping)).titles)
    same = [each.pk for each in HeaderMap.objects.filter(kind=kind.kind) if each.headers == headers]
    HeaderMap.objects.filter(pk__in=same).delete()
    HeaderMap.objects.create(kind=kind.kind, headers=headers, columns=dict(mapping))


def recalled(kind: Kind, file: Unpacked) -> dict[str, str]:
    """That of the same headers. For a file that cannot be read without one, the latest that fits."""
    headings, fitting = kind.headings(), []
    for each in HeaderMap.objects.filter(kind=kind.kind):
        used = [title for title, name in each.columns.items() if name]
        headers = _spelt(layout_of(file, used).titles)
        if headers == each.headers:
            return each.columns
        if set(_spelt(used)) <= set(headers) and columns_found(file, headings, each.columns):
            fitting.append(each.columns)
    return fitting[0] if fitting and not columns_found(file, headings, {}) else {}


def guess(kind: Kind, layout: Layout) -> dict[str, str]:
    """By our own names first; then by what the values can be, and by a like name."""
    headings, columns, titles = kind.headings(), kind.own_copy(kind.file_columns()), layout.titles
    found: dict[str, str] = {}
    for title, name in zip(titles, names_in(titles, headings, {}), strict=True):
        if name and name not in found.values():
            found[title] = name
    scores = [(_score(column, title, layout), title, name) for title in titles for name, column in columns.items()]
    for score, title, name in sorted(scores, key=lambda each: -each[0]):
        is_needed = name in [each.name for each in missing(headings, found.values())]
        if title not in found and name not in found.values() and score > (0 if is_needed else 1):
            found[title] = name
    return {title: found.get(title, "") for title in titles}


def _score(column: Column, title: str, layout: Layout) -> int:
    """3: its values name our records. 2: its name is like ours. 1: its values merely fit."""
    samples = layout.samples(title)
    try:
        column.widget.survey(samples)
        values = [column.read(cell) for cell in samples]
    except (ValueError, ValidationError):
        return 0
    heading, typed = column.heading(), spelling(title)
    names = [spelling(name) for name in (heading.name, *heading.labels)]
    is_alike = any(
        SequenceMatcher(None, typed, name).ratio() > ALIKE or (len(name) > 3 and name in typed) for name in names
    )
    if column.model_field.is_relation:
        records = column.model_field.related_model.objects.filter(**{f"{column.widget.by}__in": values})
        return 3 if records.exists() else 2 * is_alike
    is_telling = bool(values) and not isinstance(values[0], str)
    return 2 if is_alike else int(is_telling)
