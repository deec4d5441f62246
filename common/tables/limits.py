from django.utils.translation import gettext as _

from common.errors import Refusal
from common.formatting import number

MAX_ROWS = 250_000
MAX_COLUMNS = 500
MAX_CELLS = 10_000_000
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
