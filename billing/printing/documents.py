"""Issued invoices' PDFs: made once, after the invoice is safely stored, and kept."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import Any

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing import hooks
from billing.documents import papers
from billing.documents.papers import InvoiceDocument
from billing.documents.sections import in_polish
from billing.models import Invoice, InvoiceFile, RemadeFile
from billing.printing import mailing
from billing.printing.layout import page_context
from common.db import bulk
from common.errors import Refusal
from common.printing import pdf
from common.processes import processes_for, shared_out
from letters.models import Mail

PDFS_PER_BATCH = 20


def released(invoices: QuerySet[Invoice]) -> QuerySet[Invoice]:
    invoices = invoices.filter(status=Invoice.Status.ISSUED)
    for gate in hooks.pdf_gates:
        invoices = invoices.exclude(gate)
    return invoices


def unprinted() -> QuerySet[Invoice]:
    return released(Invoice.objects.filter(pdf=None))


def html_of(paper: InvoiceDocument, extras: dict[str, Any] | None = None) -> str:
    with in_polish():
        return pdf.html_of("print/invoice.html", page_context(paper, extras or {}))


def render(paper: InvoiceDocument, extras: dict[str, Any] | None = None) -> bytes:
    from common.printing.stencils import filling  # it loads WeasyPrint, which most commands do not need

    return filling.from_html(html_of(paper, extras))


def _rendered(loaded: Sequence[InvoiceDocument], **more: Any) -> Iterator[tuple[Invoice, bytes]]:
    extras = [find(loaded) for find in hooks.print_extras]
    for paper in loaded:
        own = {name: value for found in extras for name, value in found.get(paper.invoice.pk, {}).items()}
        yield paper.invoice, render(paper, own | more)


def make_pdfs(keys: Sequence[int]) -> int:
    """Files are named by content, so two workers that make the same invoice never overwrite each other."""
    loaded = papers.load(unprinted().filter(pk__in=keys))
    files = []
    for invoice, content in _rendered(loaded):
        sha256 = hashlib.sha256(content).hexdigest()
        name = f"invoices/{invoice.issue_date:%Y/%m}/{invoice.file_stem}-{sha256[:12]}.pdf"
        files.append(InvoiceFile(invoice=invoice, name=default_storage.save(name, ContentFile(content)), sha256=sha256))
    with transaction.atomic():
        InvoiceFile.objects.bulk_create(files, ignore_conflicts=True)
        mailing.mail_new_invoices([paper.invoice for paper in loaded])
    return len(keys)


def make_all(invoices: QuerySet[Invoice], *, progress: Callable[[int, int], None] | None = None) -> None:
    """On all cores, without a worker."""
    keys = list(invoices.order_by("pk").values_list("pk", flat=True))
    batches, done = list(bulk.chunks(keys, PDFS_PER_BATCH)), 0
    for count in shared_out(
        lambda place: make_pdfs(batches[place]), len(batches), processes=processes_for(len(batches))
    ):
        done += count
        if progress:
            progress(done, len(keys))


def restore(file: InvoiceFile) -> None:
    """Makes a lost PDF again, and records that."""
    if default_storage.exists(file.name):
        return
    ((_invoice, content),) = _rendered(papers.load([file.invoice]))
    with transaction.atomic():
        InvoiceFile.objects.select_for_update().get(pk=file.pk)  # so that only one request stores it
        if not default_storage.exists(file.name):
            RemadeFile.objects.create(file=file, sha256=hashlib.sha256(content).hexdigest())
            default_storage.save(file.name, ContentFile(content))


def restore_attached(mail: Mail) -> None:
    for file in InvoiceFile.objects.filter(invoice=mail.invoice_id):
        restore(file)


def read(file: InvoiceFile) -> bytes:
    restore(file)
    with default_storage.open(file.name) as stored:
        return stored.read()


def pdf_of(invoice: Invoice) -> bytes:
    """A draft is shown as it would be, marked as a draft."""
    if not invoice.is_issued:
        return render(papers.load([invoice])[0])
    make_pdfs([invoice.pk])
    file = InvoiceFile.objects.filter(invoice=invoice).first()
    if file is None:
        raise Refusal(_("%(number)s: the PDF is not released until KSeF has the invoice.") % {"number": invoice.number})
    return read(file)


def duplicate_of(invoice: Invoice, today: date) -> bytes:
    """The same content, marked as a duplicate of that day (VAT act art. 106l). It is not stored."""
    if not invoice.is_issued:
        raise Refusal(_("Only an issued invoice has a duplicate."))
    pdf_of(invoice)  # refuses one that is not released
    return next(_rendered(papers.load([invoice]), duplicate_of=today))[1]
