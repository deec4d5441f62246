"""XLSX, XLS and ODS as grids of cells."""

import io
import lzma
import pickle
import re
import subprocess
import sys
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.parsers.expat import ExpatError

from django.utils.translation import gettext as _

from common.errors import Refusal
from common.tables import limits, ods

Grid = list[list[Any]]

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CHUNK = 4 * limits.MB
_FILLED_CELL = re.compile(rb'<c r="([A-Z]{2,3}\d+|[A-Z]\d{6,})"[^>/]*>')
_ERROR_CELL = re.compile(rb'<c r="([A-Z]+\d+)"[^>]* t="e"')
_UNPACKER = Path(__file__).with_name("unpacking.py")
# zipfile raises RuntimeError for a password or an unknown method, and expat LookupError for an unknown encoding.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    ExpatError,
    EOFError,
    OSError,
    ValueError,
    RuntimeError,
    LookupError,
)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


def sheets(content: bytes) -> Iterator[tuple[str, Grid]]:
    """Each visible sheet, from its cell A1."""
    if content.startswith(_ZIP):
        try:
            _inspect_archive(content)
        except _DAMAGE as error:
            raise _damaged() from error
    for name, rows, columns, grid in _unpacked(content):
        limits.check_shape(rows, columns)
        yield name, grid


def _damaged() -> Refusal:
    return Refusal(_("The workbook is damaged or has a password. Save it again as XLSX or CSV."))


def _unpacked(content: bytes) -> list[tuple[str, int, int, Grid]]:
    command = [sys.executable, "-P", str(_UNPACKER), str(limits.MAX_CELLS), str(limits.UNPACKING_MB * limits.MB)]
    too_large = Refusal(_("The workbook is too large to read, or damaged. Copy the table alone into a new file."))
    try:
        done = subprocess.run(command, input=content, capture_output=True, timeout=limits.UNPACKING_SECONDS)
    except subprocess.TimeoutExpired as error:
        raise too_large from error
    if done.returncode:
        raise (
            too_large if done.returncode < 0 or re.search(b"MemoryError|capacity overflow", done.stderr) else _damaged()
        )
    return pickle.loads(done.stdout)


def _inspect_archive(content: bytes) -> None:
    """Refuses what is too large before it is unpacked into memory."""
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
