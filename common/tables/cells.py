"""Values as people type them. Each function raises ValueError with the cause and the cure."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from common.days import DAY, GAS_DAY_START, WARSAW
from common.polish.text import clean, squash
from common.tables.month_names import month_number

FORMULA_STARTS = ("=", "+", "-", "@")
EXACT_DIGITS = 15  # a spreadsheet keeps no more of a number
YEARS = range(1990, 2101)

_EXPONENT = re.compile(r"\d[.,]\d+E\+?\d{2}|\dE\+\d{2}", re.IGNORECASE)
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)", re.ASCII)
_SPACED_NUMBER = re.compile(r"[+-]?\d{1,3}([ '’]\d{3})+([.,]\d+)?", re.ASCII)
_GROUPED_NUMBER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", re.ASCII)
_THOUSANDS_OR_DECIMALS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_TIME = r"(?:[ T,]+(?P<clock>\d{1,2}:\d{2}(?::\d{2}(?:\.\d+)?)?) ?(?P<zone>Z|[+-]\d{2}:?\d{2})?)?"
_YEAR = r"(?P<y>\d{4}|\d{2})(?: ?r(?:oku|\.)?)?"
_NAMED = r"(?P<m>[^\W\d_]+)(?:\.? |[-./])"
_DATES = (
    re.compile(r"(?P<y>\d{4})[-./](?P<m>\d{1,2})[-./](?P<d>\d{1,2})" + _TIME),
    re.compile(r"(?P<d>\d{1,2})[-./] ?(?P<m>\d{1,2})[-./] ?(?P<y>\d{4})(?: ?r\.?)?" + _TIME),
    re.compile(r"(?P<y>\d{4})(?P<m>\d{2})(?P<d>\d{2})" + _TIME),
    # Not with dashes: 26-01-31 is as often written year first.
    re.compile(r"(?P<d>\d{1,2})[./] ?(?P<m>\d{1,2})[./] ?" + _YEAR + _TIME),
    re.compile(r"(?P<d>\d{1,2})(?:\.? |[-./])" + _NAMED + _YEAR + _TIME),
)
# As in EDIFACT messages: 202402010600+01.
_OPERATORS_STAMP = re.compile(
    r"(?P<day>\d{8})T?(?P<hour>\d\d)(?P<minute>\d\d)(?P<second>\d\d)? ?\??(?P<zone>Z|[+-]\d\d(?::?\d\d)?)?"
)
_MONTHS = (
    re.compile(r"(?P<y>\d{4})[-./](?P<m>\d{1,2})"),
    re.compile(r"(?P<m>\d{1,2})[-./](?P<y>\d{4})"),
    re.compile(_NAMED + _YEAR),
)
_YES, _NO = {"1", "t", "tak", "true", "prawda", "y", "yes", "x"}, {"0", "n", "nie", "false", "falsz", "no"}


def text(cell: Any) -> str:
    if isinstance(cell, float):
        cell = int(cell) if cell.is_integer() else Decimal(repr(cell))
    words = unicodedata.normalize("NFC", clean(str(cell)))
    if words.startswith('="') and words.endswith('"'):  # how exports keep Excel from dropping zeros
        return words[2:-1]
    return (
        words[1:] if words.startswith("'") and (words[1:].startswith(FORMULA_STARTS) or words[1:].isdigit()) else words
    )


def code(cell: Any) -> str:
    """Text that a spreadsheet may have mistaken for a number or a date."""
    if isinstance(cell, date):
        raise ValueError(
            _("The spreadsheet turned this code into a date. Format the column as text and enter it again.")
        )
    too_long = isinstance(cell, int | float) and abs(cell) >= 10**EXACT_DIGITS
    if too_long or _EXPONENT.fullmatch(words := text(cell)):
        raise ValueError(
            _(
                "The spreadsheet turned this into the number %(value)s and lost "
                "digits. Format the column as text and enter it again."
            )
            % {"value": cell}
        )
    return words


def decimal_marks(cells: Iterable[Any]) -> frozenset[str]:
    """The marks that a column's unambiguous numbers use before their decimals."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell):
            words = clean(cell)
            last = re.search(r"([.,])\d+$", words)
            if last and words.count(last[1]) == 1 and not _THOUSANDS_OR_DECIMALS.fullmatch(words):
                marks.add(last[1])
    return frozenset(marks)


def number(cell: Any, *, marks: frozenset[str] = frozenset(".,")) -> Decimal:
    """`marks` are those known to stand before decimals; with any other, 1.234 could be a thousand and more."""
    if isinstance(cell, Decimal):
        return cell
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return Decimal(f"{cell:.{EXACT_DIGITS}g}")
    words = text(cell).replace("\N{MINUS SIGN}", "-")
    if doubtful := _THOUSANDS_OR_DECIMALS.fullmatch(words):
        if doubtful[1] not in marks:
            raise ValueError(
                _("“%(value)s” may mean thousands or decimals. Write it without the mark, or with four decimals.")
                % {"value": words}
            )
    elif _SPACED_NUMBER.fullmatch(words):
        words = re.sub("[ '’]", "", words)
    elif grouped := _GROUPED_NUMBER.fullmatch(words):
        words = words.replace(grouped[1], "")
    if not _PLAIN_NUMBER.fullmatch(words) or len(words) > 2 * EXACT_DIGITS - 5:
        raise ValueError(_("“%(value)s” is not a number. Write it like 1234,56.") % {"value": text(cell)})
    return Decimal(words.replace(",", "."))


def moment(cell: Any) -> datetime:
    """Warsaw wall-clock time, without a zone; midnight when only a date is given."""
    if isinstance(cell, date):
        found: datetime | None = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
    else:
        found = _typed_moment(text(cell))
    if found is None or found.year not in YEARS:
        raise ValueError(
            _("“%(value)s” is not a date. Write it like 31.01.2024 (day first) or 2024-01-31.") % {"value": text(cell)}
        )
    return found


def _year_and_month(parts: re.Match[str]) -> tuple[int, int]:
    year = int(parts["y"])
    if len(parts["y"]) == 2:
        year = YEARS.start + (year - YEARS.start) % 100
    return year, month_number(parts["m"])


def _typed_moment(words: str) -> datetime | None:
    if run := _OPERATORS_STAMP.fullmatch(words):
        zone = run["zone"] or ""
        words = f"{run['day']} {run['hour']}:{run['minute']}:{run['second'] or '00'}{zone}{'00' * (len(zone) == 3)}"
    for pattern in _DATES:
        if parts := pattern.fullmatch(words):
            year, month = _year_and_month(parts)
            hour, _colon, rest = (parts["clock"] or "0:00").partition(":")
            stamp = f"{year}-{month:02}-{parts['d']:0>2}T{hour:0>2}:{rest}{parts['zone'] or ''}"
            try:
                is_end_of_day = "T24:00" in stamp
                found = datetime.fromisoformat(stamp.replace("T24:00", "T00:00")) + is_end_of_day * DAY
                # Midnight is how programs write a bare date, whatever zone they add.
                if found.tzinfo and found.time() != time():
                    found = found.astimezone(WARSAW)
            except (ValueError, OverflowError):
                return None
            return found.replace(tzinfo=None)
    return None


def day(cell: Any) -> date:
    return moment(cell).date()


def reading_day(cell: Any) -> date:
    """A reading stamped 06:00 closes the gas day before."""
    stamp = moment(cell)
    closes_eve = stamp.time() == GAS_DAY_START or (
        isinstance(cell, str) and re.search(r"[ T]24:00|^\s*\d{8}T?2400", cell)
    )
    return stamp.date() - DAY if closes_eve else stamp.date()


def month(cell: Any) -> date:
    words = text(cell)
    for pattern in _MONTHS:
        if parts := pattern.fullmatch(words):
            year, number = _year_and_month(parts)
            if 1 <= number <= 12 and year in YEARS:
                return date(year, number, 1)
    try:
        whole = day(cell)
    except ValueError:
        whole = None
    # 01/03/2024 is March, but 01/02/2024 beside 01/03/2024 may be a column of days; only a month's ends name it.
    if whole and 1 in (whole.day, (whole + DAY).day):
        return whole.replace(day=1)
    raise ValueError(_("“%(value)s” is not a month. Write it like 01.2024 or 2024-01.") % {"value": words})


def yes_or_no(cell: Any) -> bool:
    word = squash(text(cell))
    if word not in _YES | _NO:
        raise ValueError(_("“%(value)s” is neither yes nor no. Write tak or nie.") % {"value": text(cell)})
    return word in _YES
