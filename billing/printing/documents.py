"""Issued invoices' PDFs: made once, after the invoice is safely stored, and kept."""

import hashlib
import multiprocessing
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import connection, connections, transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing import hooks, mailing, papers
from billing.models import Invoice, InvoiceFile
from billing.papers import Paper
from billing.printing.layout import page_context
from billing.sections import in_polish
from common import bulk, pdf
from common.errors import Refusal
from common.processes import die_with_parent

PDFS_PER_BATCH = 20


def released(invoices: QuerySet[Invoice]) -> QuerySet[Invoice]:
    invoices = invoices.filter(status=Invoice.Status.ISSUED)
    for gate in hooks.pdf_gates:
        invoices = invoices.exclude(gate)
    return invoices


def unprinted() -> QuerySet[Invoice]:
    return released(Invoice.objects.filter(pdf=None))


def html_of(paper: Paper, extras: dict[str, Any] | None = None) -> str:
    with in_polish():
        return pdf.html_of("print/invoice.html", page_context(paper, extras or {}))


def render(paper: Paper, extras: dict[str, Any] | None = None) -> bytes:
    from common.stencils import filling  # it loads WeasyPrint, which most commands do not need

    return filling.from_html(html_of(paper, extras))


def make_pdfs(keys: Sequence[int]) -> int:
    """Files are named by content, so two workers that make the same invoice never overwrite each other."""
    loaded = papers.load(unprinted().filter(pk__in=keys))
    extras = [find(loaded) for find in hooks.print_extras]
    files = []
    for paper in loaded:
        invoice = paper.invoice
        content = render(paper, {name: value for found in extras for name, value in found.get(invoice.pk, {}).items()})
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
    done = 0
    for count in _batches_made(list(bulk.chunks(keys, PDFS_PER_BATCH))):
        done += count
        if progress:
            progress(done, len(keys))


def _batches_made(batches: list[list[int]]) -> Iterator[int]:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if min(cores, len(batches)) < 2 or connection.in_atomic_block:
        yield from map(make_pdfs, batches)
        return
    connections.close_all()  # a connection must not be shared with the children
    with ProcessPoolExecutor(
        min(cores, len(batches)), multiprocessing.get_context("fork"), initializer=die_with_parent
    ) as pool:
        try:
            yield from pool.map(make_pdfs, batches)
        finally:
            pool.shutdown(cancel_futures=True)


def read(file: InvoiceFile) -> bytes:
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
