"""What `verify` asks of the invoices' XML."""

import zlib
from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import Invoice
from common.polish.wording import say
from common.verifying import ROWS_AT_ONCE, Fault, check
from einvoices import checking
from einvoices.models import Filing, XmlFile, hash_of


def _intact(file: XmlFile) -> bytes | None:
    try:
        content = file.content
    except zlib.error:
        return None
    return content if hash_of(content) == file.sha256 else None


@check(gettext_lazy("FA(3) files"))
def xml_files() -> Iterator[Fault]:
    for number in Invoice.objects.filter(status=Invoice.Status.ISSUED, filing=None).values_list("number", flat=True):
        yield Fault(number, _("it has no XML."))
    for filing in Filing.objects.select_related("invoice", "xml").iterator(ROWS_AT_ONCE):
        if (content := _intact(filing.xml)) is None:
            yield Fault(filing.invoice.number, _("its XML has changed since it was stored."))
        elif fault := checking.fault_in(content, filing.invoice):
            yield Fault(filing.invoice.number, say(fault))
