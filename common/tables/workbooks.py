"""XLSX, XLS and ODS as grids of cells."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any
from xml.parsers.expat import ExpatError

from django.utils.translation import gettext as _
from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from common.errors import Refusal
from common.tables import limits, ods

Grid = list[list[Any]]

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CHUNK = 4 * limits.MB
_FILLED_CELL = re.compile(rb'<c r="([A-Z]{2,3}\d+|[A-Z]\d{6,})"[^>/]*>')
_ERROR_CELL = re.compile(rb'<c r="([A-Z]+\d+)"[^>]* t="e"')
_ZERO_PADDED = re.compile(rb'formatCode="00+"')


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


def sheets(content: bytes) -> Iterator[tuple[str, Grid]]:
    """Each visible sheet, from its cell A1."""
    try:
        pads_zeros = content.startswith(_ZIP) and _inspect_archive(content)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for sheet in workbook.sheets_metadata:
            if sheet.visible == SheetVisibleEnum.Visible:
                cells = workbook.get_sheet_by_name(sheet.name)
                limits.check_shape(cells.total_height, cells.total_width)
                grid: Grid = cells.to_python(skip_empty_area=False)
                if pads_zeros:
                    _restore_zeros(content, sheet.name, grid)
                yield sheet.name, grid
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, ExpatError, ValueError) as error:
        raise Refusal(_("The workbook is damaged or has a password. Save it again as XLSX or CSV.")) from error


def _inspect_archive(content: bytes) -> bool:
    """Refuses what is too large before it is unpacked into memory. True if some numbers show leading zeros."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.MAX_UNPACKED_MB * limits.MB:
            raise Refusal(
                _("The workbook unpacks to more than %(limit)s MB. Split it into smaller ones.")
                % {"limit": limits.MAX_UNPACKED_MB}
            )
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                _inspect_sheet(archive, name)
            elif name == "content.xml":
                with archive.open(name) as member:
                    ods.check_reach(member)
        return "xl/styles.xml" in archive.namelist() and bool(_ZERO_PADDED.search(archive.read("xl/styles.xml")))


def _inspect_sheet(archive: zipfile.ZipFile, name: str) -> None:
    rows = columns = 1
    with archive.open(name) as member:
        while chunk := member.read(_CHUNK):
            if b' t="e"' in chunk and (broken := _ERROR_CELL.search(chunk)):
                raise Refusal(_("Cell %(cell)s holds a formula error. Mend it.") % {"cell": broken[1].decode()})
            for reference in _FILLED_CELL.findall(chunk):
                letters = reference.rstrip(b"0123456789")
                rows = max(rows, int(reference[len(letters) :]))
                columns = max(columns, sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1])))
            limits.check_shape(rows, columns)


def _restore_zeros(content: bytes, sheet: str, grid: Grid) -> None:
    """A code typed as the number 123 and shown as 00123 is read as shown. Calamine does not see formats."""
    import openpyxl  # slow to load, and rarely needed

    workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    for row in workbook[sheet].iter_rows():
        for cell in row:
            if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or ""):
                grid[cell.row - 1][cell.column - 1] = str(cell.value).zfill(len(cell.number_format))
