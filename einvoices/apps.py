from django.apps import AppConfig
from django.db.models import Q

from common.db import frozen


class EinvoicesConfig(AppConfig):
    name = "einvoices"
    verbose_name = "KSeF"

    def ready(self) -> None:
        from billing import hooks
        from einvoices import codes, filing

        hooks.issue_steps.append(filing.FreezeXml)
        hooks.pdf_gates.append(Q(filing__is_released=False))
        hooks.print_extras.append(codes.for_printing)
        hooks.document_files.append(filing.xml_files)
        hooks.official_numbers.append(filing.numbers_of)
        hooks.invoices_numbered.append(filing.invoices_numbered)
        frozen.guards += [frozen.Guard("einvoices_xmlfile"), frozen.Guard("einvoices_receipt")]
