"""The one reader of users' tables, however they were saved."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any

from django.utils.translation import gettext as _

from common.errors import Refusal
from common.polish.text import clean, squash
from common.tables import doubts, limits, workbooks
from common.tables.decoding import decode
from common.tables.doubts import cell_at, is_filled

HEADER_WITHIN = 30
_DELIMITERS = (";", ",", "\t", "|")
_SEP_LINE = re.compile(r'\s*"?sep=(.)"?[;,\t ]*(?=[\r\n])', re.IGNORECASE)

NumberedRows = Iterable[tuple[int, Sequence[Any]]]


@dataclass(frozen=True)
class Heading:
    name: str
    labels: tuple[str, ...]
    required: bool
    number: str = ""  # "whole", "decimal" or "money", for a column of numbers
    stands_for: str = ""  # a required column that this one can replace


class MissingColumns(Refusal):
    pass


@dataclass(frozen=True)
class Unpacked:
    """A workbook's sheets, or else a text: a file that is looked at several times is opened once."""

    sheets: Sequence[tuple[str, workbooks.Grid]] = ()
    text: str | None = None

    @cached_property
    def heads(self) -> list[list[Sequence[Any]]]:
        """The first filled rows of each sheet, or of the text under each delimiter."""
        grids: list[Iterable[Sequence[Any]]] = [grid for _title, grid in self.sheets]
        if self.text is not None:
            head = _SEP_LINE.sub("", self.text[:100_000], 1)
            grids = [(row for _number, row in _parse(head, each, strict=False)) for each in _DELIMITERS]
        return [list(islice((row for row in grid if any(map(is_filled, row))), HEADER_WITHIN)) for grid in grids]


@dataclass(frozen=True)
class Table:
    """The known columns that the file has. `numbers` are the rows' numbers as a spreadsheet shows them."""

    names: list[str]
    titles: dict[str, str]
    rows: list[list[Any]]
    numbers: list[int]
    ignored: list[str]
    warnings: list[str] = field(default_factory=list)
    # By row number: the columns that a row of JSON does not name. They are empty, but change no stored value.
    left_out: Mapping[int, Collection[str]] = field(default_factory=dict)


def unpack(content: bytes | Unpacked) -> Unpacked:
    if isinstance(content, Unpacked):
        return content
    limits.check_file_size(len(content))
    return (
        Unpacked(list(workbooks.sheets(content))) if workbooks.is_workbook(content) else Unpacked(text=decode(content))
    )


def _namer(headings: Sequence[Heading], mapping: Mapping[str, str]) -> Callable[[Any], str | None]:
    """A mapped column is read from its mapped header alone. A header mapped to "" is not read."""
    own = (heading for heading in headings if heading.name not in mapping.values())
    known = {spelling(label): heading.name for heading in own for label in (heading.name, *heading.labels)}
    mapped = {spelling(title): name for title, name in mapping.items()}

    def name_of(cell: Any) -> str | None:
        if (title := spelling(str(cell))) in mapped:
            return mapped[title] or None
        return known.get(title) or known.get(spelling(re.sub(r"\s*[\[(].*[\])]\s*$", "", str(cell))))

    return name_of


def names_in(row: Sequence[Any], headings: Sequence[Heading], mapping: Mapping[str, str]) -> list[str | None]:
    return list(map(_namer(headings, mapping), row))


def missing(headings: Sequence[Heading], names: Collection[str | None]) -> list[Heading]:
    replaced = {heading.stands_for for heading in headings if heading.name in names}
    return [each for each in headings if each.required and each.name not in names and each.name not in replaced]


def columns_found(file: Unpacked, headings: Sequence[Heading], mapping: Mapping[str, str]) -> int:
    """0 if a required one is missing."""
    name_of = _namer(headings, mapping)
    found = (_best_header(enumerate(head), name_of)[0] for head in file.heads)
    return max((len(names) for names in found if not missing(headings, names)), default=0)


def read_table(
    content: bytes | Unpacked, headings: Sequence[Heading], mapping: Mapping[str, str] | None = None
) -> Table:
    file, name_of = unpack(content), _namer(headings, mapping or {})
    if file.text is None:
        return _table(_workbook_rows(file, name_of, headings), headings, name_of)
    text, delimiter = _text_and_delimiter(file.text, name_of)
    limits.check_text(text, delimiter)
    return _table(_parse(text, delimiter, strict=True), headings, name_of, by_commas=delimiter == ",")


def spelling(title: str) -> str:
    return squash(re.sub(r"(?i)\bnr(?![^\W_])", "numer", title))


def _best_header(rows: NumberedRows, name_of: Callable[[Any], str | None]) -> tuple[set[str], int]:
    """The names in the early row that has most of them, and that row's place."""
    found = [({name for cell in row if (name := name_of(cell))}, place) for place, (_, row) in enumerate(rows)]
    return max(found, key=lambda each: len(each[0]), default=(set(), 0))


def _workbook_rows(file: Unpacked, name_of: Callable[[Any], str | None], headings: Sequence[Heading]) -> NumberedRows:
    grids = [(_best_header(enumerate(grid[:HEADER_WITHIN]), name_of)[0], title, grid) for title, grid in file.sheets]
    complete = [title for names, title, _grid in grids if not missing(headings, names)]
    if len(complete) > 1:
        raise Refusal(
            _("Several sheets have these columns: %(sheets)s. Keep one of them in the file.")
            % {"sheets": ", ".join(complete)}
        )
    if not grids:
        return []
    _names, _title, best = max(grids, key=lambda each: (not missing(headings, each[0]), len(each[0])))
    if complete:
        required = {each.name for each in headings if each.required or each.stands_for}
        _check_other_sheets(best, {title: grid for _names, title, grid in grids if grid is not best}, name_of, required)
    return enumerate(best, 1)


def _check_other_sheets(
    grid: workbooks.Grid, others: dict[str, workbooks.Grid], name_of: Callable[[Any], str | None], required: set[str]
) -> None:
    header = grid[_best_header(enumerate(grid[:HEADER_WITHIN]), name_of)[1]]
    places = [index for index, cell in enumerate(header) if name_of(cell) in required]
    samples = [row for row in grid[-HEADER_WITHIN:] if row is not header]
    for title, other in others.items():
        first = next((row for row in other if any(map(is_filled, row))), [])
        if any(doubts.look_alike(first, row, places) for row in samples):
            raise Refusal(
                _("Sheet “%(sheet)s” seems to go on with the table. Move its rows under the header, or remove it.")
                % {"sheet": title}
            )


def _text_and_delimiter(text: str, name_of: Callable[[Any], str | None]) -> tuple[str, str]:
    if declared := _SEP_LINE.match(text):
        return text[declared.end() :], declared[1]
    head = text[:100_000]

    def known_under(delimiter: str) -> int:
        return len(_best_header(islice(_parse(head, delimiter, strict=False), HEADER_WITHIN), name_of)[0])

    return text, max(_DELIMITERS, key=known_under)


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


def _table(
    rows: NumberedRows, headings: Sequence[Heading], name_of: Callable[[Any], str | None], *, by_commas: bool = False
) -> Table:
    filled = [(number, row) for number, row in rows if any(map(is_filled, row))]
    if not filled:
        raise Refusal(_("The file is empty."))
    names, place = _best_header(filled[:HEADER_WITHIN], name_of)
    if lacking := missing(headings, names):
        raise MissingColumns(
            _("These columns are missing from the header: %(columns)s.")
            % {"columns": ", ".join(f"{heading.name} ({heading.labels[0]})" for heading in lacking)}
        )
    header_number, header = filled[place]
    places = _places(header_number, header, name_of)
    body = [(number, row) for number, row in filled[place + 1 :] if row != header]
    warnings = []
    required = [places[each.name] for each in headings if each.required and each.name in places]
    if body and doubts.is_totals(body[-1][1], required):
        warnings.append(_("Row %(row)s holds totals and was left out.") % {"row": body.pop()[0]})
    limits.check_rows(len(body), spare=0)
    if by_commas:
        _check_decimal_commas(body, header, {places[each.name]: each for each in headings if each.name in places})
    width = max(index for index, cell in enumerate(header) if is_filled(cell)) + 1
    for number, row in body:
        if len(row) > len(header) and any(is_filled(cell) for cell in row[width:]):
            raise Refusal(
                _("Row %(row)s has more cells than the header. Put a value that holds the separator in quotes.")
                % {"row": number}
            )
    return Table(
        names=list(places),
        titles={name: clean(str(header[index])) for name, index in places.items()},
        rows=[[cell_at(row, index) for index in places.values()] for _number, row in body],
        numbers=[number for number, _row in body],
        ignored=[clean(str(cell)) for cell in header if is_filled(cell) and not name_of(cell)],
        warnings=warnings,
    )


def _check_decimal_commas(body: NumberedRows, header: Sequence[Any], known: dict[int, Heading]) -> None:
    """1211,56 without quotes is two cells. It shows by a row too long, or by digits where no number belongs."""
    numbers = {place: heading.number for place, heading in known.items() if heading.number}
    exposed = {place: kind for place, kind in numbers.items() if kind != "whole" and place + 1 not in numbers}
    for number, row in body:
        for place, kind in exposed.items():
            is_out_of_place = len(row) > len(header) or not is_filled(cell_at(header, place + 1))
            if (is_out_of_place or kind == "money") and doubts.is_cut_at_comma(
                row, place, digits=6 if is_out_of_place else 2
            ):
                raise Refusal(
                    _("Row %(row)s: “%(value)s” may be one number cut at its comma. Write its decimals after a point.")
                    % {"row": number, "value": ",".join(row[place : place + 2])}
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
