"""InsERT's EPP 1.11, as sent to an accountant. Fields are given by their numbers in its specification."""

import shutil
import tempfile
import unicodedata
from contextlib import ExitStack
from datetime import date, datetime
from decimal import Decimal
from typing import IO, Any

from billing.rating.totals import RateTotal
from common.days import WARSAW, month_end
from common.money import ZERO
from common.polish.text import clean
from reports.books.month import BookMonth, buyer_code
from reports.vat import Sale

ENCODING = "cp1250"
LISTS = ("KONTRAHENCI", "DATYZAKONCZENIA", "PRZYCZYNYKOREKT", "DATYUJECIAKOREKT")
_UNLIKE_THEIR_PARTS = str.maketrans({"ø": "o", "Ø": "O", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE", "ı": "i"})


def _letter(letter: str) -> str:
    """One that Windows-1250 lacks loses its accent, or becomes a question mark."""
    if letter.encode(ENCODING, "ignore"):
        return letter
    parts = unicodedata.normalize("NFKD", letter.translate(_UNLIKE_THEIR_PARTS))
    return parts.encode(ENCODING, "ignore").decode(ENCODING) or "?"


def _text(typed: str, length: int = 255) -> str:
    typed = clean(unicodedata.normalize("NFC", typed))
    return (typed if typed.isascii() else "".join(map(_letter, typed)))[:length]


def _field(value: Any) -> str:
    match value:
        case None | "":
            return ""
        case str():
            return '"' + value.replace('"', '""') + '"'
        case datetime():
            return f"{value.astimezone(WARSAW):%Y%m%d%H%M%S}"
        case date():
            return f"{value:%Y%m%d}000000"
        case Decimal():
            return f"{value:.4f}"
    return str(value)


def _line(count: int, fields: dict[int, Any]) -> bytes:
    return (",".join(_field(fields.get(place)) for place in range(1, count + 1)) + "\r\n").encode(ENCODING)


def _from(first: int, *values: Any) -> dict[int, Any]:
    return dict(enumerate(values, first))


def write(book: BookMonth, out: IO[bytes]) -> None:
    out.write(b"[INFO]\r\n" + _info(book) + b"\r\n")
    with ExitStack() as stack:
        lists, named = {name: stack.enter_context(tempfile.TemporaryFile()) for name in LISTS}, set()
        for sale in book.sales():
            out.write(b"[NAGLOWEK]\r\n" + _header(book, sale) + b"\r\n[ZAWARTOSC]\r\n")
            out.write(b"".join(map(_rate, sale.invoice.rate_totals)) + b"\r\n")
            if (code := buyer_code(sale)) not in named:
                named.add(code)
                lists["KONTRAHENCI"].write(_line(31, {1: 2, **_from(2, *_buyer(sale, name_length=80))}))
            lists["DATYZAKONCZENIA"].write(_line(2, _from(1, _full_number(sale), sale.invoice.last_day)))
            if sale.corrected:
                lists["PRZYCZYNYKOREKT"].write(_line(3, _from(1, _full_number(sale), 1, _text(sale.invoice.reason))))
                lists["DATYUJECIAKOREKT"].write(_line(3, _from(1, _full_number(sale), _booked_by(sale), sale.taxed_on)))
        for name, rows in lists.items():
            out.write(f'[NAGLOWEK]\r\n"{name}"\r\n\r\n[ZAWARTOSC]\r\n'.encode())
            rows.seek(0)
            shutil.copyfileobj(rows, out)
            out.write(b"\r\n")


def _info(book: BookMonth) -> bytes:
    seller = book.seller
    names = (_text(seller.code, 20), _text(seller.name, 40), _text(seller.name, 80))
    place = (_text(seller.city, 30), seller.postal_code, _text(seller.street, 50), seller.nip)
    days = (1, book.month, month_end(book.month), "Gazownik", book.made_at, "Polska", "PL", "", 0)
    return _line(24, _from(1, "1.11", 0, 1250, "Gazownik", *names, *place) | _from(16, *days))


def _kind(sale: Sale) -> str:
    return "KFS" if sale.corrected else "FS"


def _full_number(sale: Sale) -> str:
    return f"{_kind(sale)} {sale.invoice.number}"


def _booked_by(sale: Sale) -> int:
    """1: the first invoice's date. 2: its own. 3: another."""
    return 2 if sale.taxed_on == sale.issued_on else 1 if str(sale.taxed_on) == sale.corrected[0]["issue_date"] else 3


def _buyer(sale: Sale, *, name_length: int) -> tuple[str, ...]:
    buyer = sale.buyer
    names = (buyer_code(sale), _text(buyer["name"], 40), _text(buyer["name"], name_length))
    return *names, _text(buyer["city"], 30), buyer["postal_code"], _text(buyer["street"], 50), buyer["nip"]


def _header(book: BookMonth, sale: Sale) -> bytes:
    invoice = sale.invoice
    fields: dict[int, Any] = dict.fromkeys((31, 33, 36, 40, 41), ZERO) | dict.fromkeys(
        (38, 39, 45, 46, 53, 54, 55, 57, 59), 0
    )
    fields |= _from(1, _kind(sale), 1, 0, invoice.sequence) | {7: _full_number(sale)}
    if sale.corrected:
        fields |= _from(8, sale.corrected[0]["number"], date.fromisoformat(sale.corrected[0]["issue_date"]))
    fields |= _from(12, *_buyer(sale, name_length=255))
    fields |= _from(
        21, _text(book.seller.city, 30), sale.issued_on, sale.sold_on, sale.issued_on, len(invoice.vat_table), 1
    )
    fields |= _from(28, invoice.net, invoice.vat, invoice.gross) | {34: "przelew", 35: sale.due_on, 37: invoice.gross}
    return _line(62, fields | _from(47, "PLN", Decimal(1)) | _from(60, "Polska", "PL", 0))


def _rate(row: RateTotal) -> bytes:
    amounts = (row.net, row.vat, row.gross)
    return _line(18, _from(1, f"{row.rate:f}", row.rate, *amounts, *amounts, *[ZERO] * 10))
