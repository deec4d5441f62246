"""Stored PDFs are as they were made. An invoice that has none yet is no fault."""

from collections.abc import Iterator

from django.utils.translation import gettext_lazy as _

from billing.models import InvoiceFile, RemadeFile
from common.verifying import Fault, check, file_faults


@check(_("Invoice PDFs"))
def pdfs() -> Iterator[Fault]:
    remade = dict(RemadeFile.objects.values_list("file__name", "sha256"))
    for number, name, sha256 in InvoiceFile.objects.values_list("invoice__number", "name", "sha256").iterator():
        yield from file_faults(number, name, remade.get(name, sha256))
