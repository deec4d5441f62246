"""A program of its own: a workbook comes in on standard input, and its visible sheets go out, pickled.

Calamine is compiled code that believes the sizes which a file states. A damaged file can make it ask for gigabytes,
and then it ends its process, which must not be the server's.
"""

import io
import pickle
import re
import resource
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from python_calamine import CalamineWorkbook, SheetVisibleEnum

Grid = list[list[Any]]

_ZERO_PADDED = re.compile(rb'formatCode="00+"')


def _sheets(content: bytes, *, most_cells: int) -> Iterator[tuple[str, int, int, Grid]]:
    """Name, rows, columns and cells. A sheet that is too large comes without its cells."""
    workbook, pads_zeros = CalamineWorkbook.from_filelike(io.BytesIO(content)), _pads_zeros(content)
    for sheet in workbook.sheets_metadata:
        if sheet.visible == SheetVisibleEnum.Visible:
            cells = workbook.get_sheet_by_name(sheet.name)
            rows, columns = (last + 1 for last in cells.end or (-1, -1))
            grid: Grid = cells.to_python(skip_empty_area=False) if rows * columns <= most_cells else []
            if grid and pads_zeros:
                _restore_zeros(content, sheet.name, grid)
            yield sheet.name, rows, columns, grid


def _pads_zeros(content: bytes) -> bool:
    if not content.startswith(b"PK"):
        return False
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return "xl/styles.xml" in archive.namelist() and bool(_ZERO_PADDED.search(archive.read("xl/styles.xml")))


def _restore_zeros(content: bytes, name: str, grid: Grid) -> None:
    """A code typed as the number 123 and shown as 00123 is read as shown. Calamine does not see formats."""
    import openpyxl  # slow to load, and rarely needed

    sheet = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)[name]
    for row in sheet.iter_rows(max_row=len(grid), max_col=len(grid[0])):
        for cell in row:
            if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or ""):
                grid[cell.row - 1][cell.column - 1] = str(cell.value).zfill(len(cell.number_format))


if __name__ == "__main__":
    most_cells, most_bytes = map(int, sys.argv[1:])
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with suppress(ValueError):  # a lower limit holds already
        resource.setrlimit(resource.RLIMIT_AS, (most_bytes, most_bytes))
    pickle.dump(list(_sheets(sys.stdin.buffer.read(), most_cells=most_cells)), sys.stdout.buffer)
