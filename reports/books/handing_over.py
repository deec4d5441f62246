"""Making a month's files, and knowing afterwards what has changed in it."""

from datetime import date, datetime
from typing import IO, Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from billing import hooks
from billing.documents.papers import InvoiceDocument
from billing.models import Invoice
from common.days import Period, add_months, month_of
from common.db import bulk
from common.errors import Refusal
from reports import vat
from reports.books import epp, jpk, optima
from reports.books.month import BookMonth
from reports.models import HandedOver, TaxMonth
from tariffs.models import Seller

# Each format's writer, and its file's name.
FORMATS = {
    "jpk": (jpk.write, "JPK_V7M-{}.xml"),
    "optima": (optima.write, "optima-{}.xml"),
    "epp": (epp.write, "insert-{}.epp"),
}
WATCHED_MONTHS = 13


def stem(seller: Seller, month: date) -> str:
    return f"{seller.mark}-{month:%Y-%m}"


def write_book(name: str, seller: Seller, month: date, out: IO[bytes], *, now: datetime) -> BookMonth:
    if month > timezone.localdate(now):
        raise Refusal(_("This month is still to come."))
    FORMATS[name][0](book := BookMonth(seller, month, now), out)
    return book


def record(name: str, book: BookMonth) -> None:
    """Once the file is whole in the clerk's hands."""
    values = {"made_at": book.made_at, "marks": book.marks, "is_outdated": False}
    HandedOver.objects.update_or_create(seller=book.seller, month=book.month, format=name, defaults=values)


def marks_now(seller: Seller, month: date) -> dict[str, str]:
    """As `BookMonth.marks`, without loading the documents."""
    rows: Any = vat.documents_of(vat.only(seller), Period.month(month)).exclude(vat_table=[])
    found: dict[str, str] = {}
    for part in bulk.chunks(rows.values_list("pk", "issue_date", "number").iterator(), vat.PART):
        marks = vat.marks_of({key: day for key, day, _number in part})
        found |= {number: marks[key] for key, _day, number in part}
    return found


def changes_in(file: HandedOver, now: dict[str, str]) -> dict[str, str]:
    """By document. EPP has no marks, and Optima only KSeF's numbers."""

    def shown(mark: str) -> str:
        return "" if file.format == "epp" or (file.format == "optima" and mark in vat.MARKS) else mark

    changes = {number: _("now belongs to another month") for number in file.marks if number not in now}
    for number, mark in now.items():
        if number not in file.marks:
            changes[number] = _("is new in this month")
        elif shown(mark) != shown(file.marks[number]):
            changes[number] = _("had %(old)s, and now has %(new)s") % {"old": file.marks[number], "new": mark}
    return changes


def compare(seller: Seller, month: date) -> dict[HandedOver, dict[str, str]]:
    """Each of the month's files with its changes. Their flags are brought up to date."""
    files = list(HandedOver.objects.filter(seller=seller, month=month))
    now = marks_now(seller, month) if files else {}
    found = {file: changes_in(file, now) for file in files}
    for file, changes in found.items():
        if file.is_outdated != bool(changes):
            HandedOver.objects.filter(pk=file.pk, made_at=file.made_at).update(is_outdated=bool(changes))
    return found


def compare_recent(today: date) -> None:
    """KSeF gives its numbers in the background, so this is asked every hour."""
    recent = HandedOver.objects.filter(month__gte=add_months(today, -WATCHED_MONTHS)).defer("marks")
    for seller, month in {(each.seller, each.month) for each in recent.select_related("seller")}:
        compare(seller, month)


@transaction.atomic
def place_correction(invoice: Invoice, *, was_an_error: bool) -> None:
    """An error goes back to the first invoice's month; a new event stays in its own."""
    if not (invoice.corrects and invoice.corrects.issue_date and invoice.issue_date and invoice.gross > 0):
        raise Refusal(_("Only an issued correction that raises an invoice is asked about."))
    first, own = month_of(invoice.corrects.issue_date), month_of(invoice.issue_date)
    TaxMonth.objects.update_or_create(invoice=invoice, defaults={"month": first if was_an_error else own})
    for month in (first, own):
        compare(invoice.seller, month)


class FlagHandedOver(hooks.IssueStep):
    order = 90
    seller_id = 0

    def accept(self, paper: InvoiceDocument) -> None:
        if paper.invoice.vat_table:
            self.seller_id = paper.invoice.seller_id

    def finish(self) -> None:
        HandedOver._base_manager.filter(seller=self.seller_id, month=month_of(self.issue_date)).update(is_outdated=True)
