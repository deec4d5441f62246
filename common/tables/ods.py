"""How far an ODS file's filled cells reach. A few bytes can repeat a row a million times, so this comes first."""

from typing import IO
from xml.parsers import expat

from common.tables import limits

_TABLE = "urn:oasis:names:tc:opendocument:xmlns:table:1.0 "
_OFFICE = "urn:oasis:names:tc:opendocument:xmlns:office:1.0 "
_SHEET, _ROW, _CELLS = f"{_TABLE}table", f"{_TABLE}table-row", (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell")
_ROWS_REPEATED, _CELLS_REPEATED = f"{_TABLE}number-rows-repeated", f"{_TABLE}number-columns-repeated"
_SIGNS_OF_CONTENT = {f"{_OFFICE}value-type", f"{_OFFICE}value", f"{_TABLE}formula"}


class _Reach:
    def __init__(self) -> None:
        self.row = self.column = self.height = self.width = self.cells_of_earlier_sheets = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _CELLS:
            self.column += int(attributes.get(_CELLS_REPEATED, 1))
            if (self.row > self.height or self.column > self.width) and not _SIGNS_OF_CONTENT.isdisjoint(attributes):
                self.height, self.width = self.row, max(self.width, self.column)
                limits.check_shape(self.height, self.width, besides=self.cells_of_earlier_sheets)
        elif tag == _ROW:
            self.row, self.column = self.row + int(attributes.get(_ROWS_REPEATED, 1)), 0
        elif tag == _SHEET:  # all sheets are unpacked at once
            self.cells_of_earlier_sheets += self.height * self.width
            self.row = self.height = self.width = 0


def check_reach(content: IO[bytes]) -> None:
    """Raises Refusal past the limits, and ExpatError or ValueError if the file is damaged."""
    parser = expat.ParserCreate(namespace_separator=" ")
    parser.StartElementHandler = _Reach().start
    parser.ParseFile(content)
