import re

from django.utils.translation import gettext as _

from common.errors import Refusal
from common.polish.formatting import number

MAX_ROWS = 250_000
MAX_COLUMNS = 500
MAX_CELLS = 10_000_000
# A spreadsheet may save all of its empty rows and columns.
MAX_LINES, MAX_SEPARATORS = 2**20 + 1, 2**14
MAX_STATEMENT_PARTS = 2_500_000
MAX_FILE_MB = 50
MAX_UNPACKED_MB = 400
UNPACKING_MB = 900
UNPACKING_SECONDS = 60
MB = 1024 * 1024
# Room for a title, the header and a last empty line.
SPARE_ROWS = 50


def check_file_size(size: int) -> None:
    if size > MAX_FILE_MB * MB:
        raise Refusal(_("The file is larger than %(limit)s MB. Split it into smaller ones.") % {"limit": MAX_FILE_MB})


def check_rows(count: int, *, spare: int = SPARE_ROWS) -> None:
    if count > MAX_ROWS + spare:
        raise Refusal(
            _("The file has more than %(limit)s rows. Split it into smaller ones.") % {"limit": number(MAX_ROWS)}
        )


def check_shape(rows: int, columns: int, *, besides: int = 0) -> None:
    check_rows(rows)
    if columns > MAX_COLUMNS or rows * columns + besides > MAX_CELLS:
        raise Refusal(_("The sheet has cells far outside its table. Copy the table alone into a new sheet."))


def check_text(text: str, delimiter: str) -> None:
    """Before it is cut into cells, each of which takes many times its length."""
    if max(text.count("\n"), text.count("\r") - text.count("\r\r\n")) > MAX_LINES:
        check_rows(MAX_LINES)
    rows = cells = 0
    for line in re.finditer(r"[^\r\n]+", text):
        separators = line[0].count(delimiter)
        if line[0].strip(f"{delimiter} "):
            rows, cells = rows + 1, cells + separators + 1
        if separators > MAX_SEPARATORS or cells > MAX_CELLS:
            raise too_many_parts()
    check_rows(rows)


def too_many_parts() -> Refusal:
    return Refusal(_("The file has too many cells or fields. Split it, or remove what is not needed."))
