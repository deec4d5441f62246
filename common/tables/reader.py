"""The one reader of users' tables, however they were saved."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from django.utils.translation import gettext as _

from common.errors import Refusal
from common.tables import limits, workbooks
from common.tables.decoding import decode
from common.text import clean, squash

HEADER_WITHIN = 30
_DELIMITERS = (";", ",", "\t", "|")
_SEP_LINE = re.compile(r'\s*"?sep=(.)"?[;,\t ]*(?=[\r\n])', re.IGNORECASE)

NumberedRows = Iterable[tuple[int, Sequence[Any]]]


@dataclass(frozen=True)
class Heading:
    name: str
    labels: tuple[str, ...]
    required: bool


@dataclass(frozen=True)
class Table:
    """The known columns that the file has. `numbers` are the rows' numbers as a spreadsheet shows them."""

    names: list[str]
    titles: dict[str, str]
    rows: list[list[Any]]
    numbers: list[int]
    ignored: list[str]


def read_table(content: bytes, headings: Sequence[Heading]) -> Table:
    limits.check_file_size(len(content))
    known = {squash(label): heading.name for heading in headings for label in (heading.name, *heading.labels)}

    def name_of(cell: Any) -> str | None:
        title = str(cell)
        return known.get(squash(title)) or known.get(squash(re.sub(r"\s*[\[(].*[\])]\s*$", "", title)))

    if workbooks.is_workbook(content):
        rows = _workbook_rows(content, name_of, {heading.name for heading in headings if heading.required})
    else:
        rows = _text_rows(decode(content), name_of)
    return _table(rows, headings, name_of)


def _best_header(rows: NumberedRows, name_of: Callable[[Any], str | None]) -> tuple[set[str], int]:
    """The names in the early row that has most of them, and that row's place."""
    found = [({name for cell in row if (name := name_of(cell))}, place) for place, (_, row) in enumerate(rows)]
    return max(found, key=lambda each: len(each[0]), default=(set(), 0))


def _workbook_rows(content: bytes, name_of: Callable[[Any], str | None], required: set[str]) -> NumberedRows:
    grids = [
        (_best_header(enumerate(grid[:HEADER_WITHIN]), name_of)[0], title, grid)
        for title, grid in workbooks.sheets(content)
    ]
    complete = [title for names, title, _grid in grids if names >= required]
    if len(complete) > 1:
        raise Refusal(
            _("Several sheets have these columns: %(sheets)s. Keep one of them in the file.")
            % {"sheets": ", ".join(complete)}
        )
    best = max(grids, key=lambda each: (each[0] >= required, len(each[0])), default=None)
    return enumerate(best[2] if best else [], 1)


def _text_rows(text: str, name_of: Callable[[Any], str | None]) -> NumberedRows:
    if max(text.count("\n"), text.count("\r")) > limits.MAX_ROWS:
        limits.check_rows(sum(1 for line in text.splitlines() if line.strip(";,\t ")))
    if declared := _SEP_LINE.match(text):
        return _parse(text[declared.end() :], declared[1], strict=True)
    head = text[:100_000]

    def columns_found(delimiter: str) -> int:
        return len(_best_header(islice(_parse(head, delimiter, strict=False), HEADER_WITHIN), name_of)[0])

    return _parse(text, max(_DELIMITERS, key=columns_found), strict=True)


def _parse(text: str, delimiter: str, *, strict: bool) -> Iterator[tuple[int, list[str]]]:
    # Spaces after a closing quote are harmless, but a quote never closed would swallow the rows below it.
    text = re.sub(rf'" +(?={re.escape(delimiter)}|\r|\n|$)', '"', text.replace("\r\r\n", "\r\n"))
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)
    number = 0
    try:
        for number, row in enumerate(reader, 1):
            yield number, row
    except csv.Error as error:
        if strict:
            raise Refusal(
                _("Row %(row)s: a quotation mark is not closed, or stands in the middle of a quoted cell.")
                % {"row": number + 1}
            ) from error


def _table(rows: NumberedRows, headings: Sequence[Heading], name_of: Callable[[Any], str | None]) -> Table:
    filled = [(number, row) for number, row in rows if any(map(_is_filled, row))]
    if not filled:
        raise Refusal(_("The file is empty."))
    names, place = _best_header(filled[:HEADER_WITHIN], name_of)
    missing = [heading for heading in headings if heading.required and heading.name not in names]
    if missing:
        raise Refusal(
            _("These columns are missing from the header: %(columns)s.")
            % {"columns": ", ".join(f"{heading.name} ({heading.labels[0]})" for heading in missing)}
        )
    header_number, header = filled[place]
    places = _places(header_number, header, name_of)
    body = [(number, row) for number, row in filled[place + 1 :] if row != header]
    limits.check_rows(len(body), spare=0)
    width = max(index for index, cell in enumerate(header) if _is_filled(cell)) + 1
    for number, row in body:
        if len(row) > len(header) and any(_is_filled(cell) for cell in row[width:]):
            raise Refusal(
                _("Row %(row)s has more cells than the header. Put a value that holds the separator in quotes.")
                % {"row": number}
            )
    return Table(
        names=list(places),
        titles={name: clean(str(header[index])) for name, index in places.items()},
        rows=[[row[index] if index < len(row) else "" for index in places.values()] for _number, row in body],
        numbers=[number for number, _row in body],
        ignored=[clean(str(cell)) for cell in header if _is_filled(cell) and not name_of(cell)],
    )


def _places(number: int, header: Sequence[Any], name_of: Callable[[Any], str | None]) -> dict[str, int]:
    places: dict[str, int] = {}
    for index, cell in enumerate(header):
        if name := name_of(cell):
            if name in places:
                raise Refusal(
                    _("Row %(row)s: two columns mean %(column)s. Remove one.") % {"row": number, "column": name}
                )
            places[name] = index
    return places


def _is_filled(cell: Any) -> bool:
    return bool(cell.strip()) if isinstance(cell, str) else cell is not None
