"""One ZIP with a month's files, registers and documents. It is sent as it is made, however large it is."""

import io
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime
from functools import partial
from itertools import chain
from typing import Any

from django.utils import timezone
from django.utils.text import slugify

from billing import hooks
from billing.models import DebitNote, Invoice
from billing.printing import documents
from common.days import Period, month_end
from common.db import bulk
from common.errors import Refusal
from common.importing.exporter import export_records, in_words
from common.polish.text import fold
from letters import writing
from reports import reconciling, vat
from reports.books import handing_over
from reports.books.month import BookMonth
from reports.registers import REGISTERS, days_of_register, with_totals
from tariffs.models import Seller

BLOCK = 1024 * 1024
DOCUMENTS_AT_ONCE = 200
Member = tuple[str, Iterable[bytes]]


class _Pipe(io.RawIOBase):
    """Takes what the archive writes, until it is drained."""

    def __init__(self) -> None:
        self.waiting = bytearray()

    def write(self, content: Any) -> int:
        self.waiting += content
        return len(content)

    def drained(self) -> bytes:
        content, self.waiting = bytes(self.waiting), bytearray()
        return content


def bundle(seller: Seller, month: date, *, now: datetime) -> Iterator[bytes]:
    """What cannot be made is named in its BRAKI.txt."""
    pipe: Any = _Pipe()
    books: dict[str, BookMonth] = {}
    with zipfile.ZipFile(pipe, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, blocks in _members(seller, month, now, books):
            with archive.open(name, "w") as member:
                for block in blocks:
                    member.write(block)
                    yield pipe.drained()
    yield pipe.drained()
    for name, book in books.items():
        handing_over.record(name, book)


def _members(seller: Seller, month: date, now: datetime, books: dict[str, BookMonth]) -> Iterator[Member]:
    stem, sellers, lacking = handing_over.stem(seller, month), vat.only(seller), list[str]()
    for name, (_write, file_name) in handing_over.FORMATS.items():
        with tempfile.TemporaryFile() as file, _noting(lacking):
            books[name] = handing_over.write_book(name, seller, month, file, now=now)
            file.seek(0)
            yield file_name.format(stem), iter(partial(file.read, BLOCK), b"")
    for register in REGISTERS.values():
        with _noting(lacking):
            totals: list[dict[str, Any]] = []
            days = days_of_register(register, month, timezone.localdate(now))
            records = chain(with_totals(register, register.records(sellers, days), totals), totals)
            content = export_records(register.columns, in_words(records, type=Invoice.Type), "xlsx")
            yield f"rejestry/{slugify(fold(str(register.title)))}.xlsx", [content]
    yield "rejestry/uzgodnienie.xlsx", [reconciling.workbook(reconciling.reconcile(seller, month))]
    yield from _documents(seller, month, lacking)
    if lacking:
        yield "BRAKI.txt", ["\r\n".join(lacking).encode("utf-8-sig")]


@contextmanager
def _noting(lacking: list[str]) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        lacking += refusal.reasons


def _documents(seller: Seller, month: date, lacking: list[str]) -> Iterator[Member]:
    invoices = vat.documents_of(vat.only(seller), Period.month(month))
    for keys in bulk.chunks(list(invoices.values_list("pk", flat=True)), DOCUMENTS_AT_ONCE):
        further = [find(keys) for find in hooks.document_files]
        for invoice in Invoice.objects.filter(pk__in=keys).select_related("pdf").order_by("pk"):
            files = {ending: content for found in further for ending, content in found.get(invoice.pk, {}).items()}
            with _noting(lacking):
                files["pdf"] = documents.read(invoice.pdf) if hasattr(invoice, "pdf") else documents.pdf_of(invoice)
            yield from ((f"dokumenty/{invoice.file_stem}.{ending}", [content]) for ending, content in files.items())
    notes = DebitNote.objects.filter(customer__seller=seller, issue_date__range=(month, month_end(month)))
    for note in notes.select_related("letter").iterator(DOCUMENTS_AT_ONCE):
        yield f"dokumenty/{note.number.replace('/', '_')}.pdf", [writing.pdf_of(note.letter)]
