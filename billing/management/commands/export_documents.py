from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from billing import hooks
from billing.models import Invoice
from billing.printing import documents
from common import commands
from common.db import bulk


class Command(commands.Command):
    help = "Write each issued invoice's PDF and XML into a folder, named after its number."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("folder", type=Path)

    def handle(self, *args: Any, folder: Path, **options: Any) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        documents.make_all(documents.unprinted(), progress=self.progress("PDF"))
        issued = Invoice.objects.filter(status=Invoice.Status.ISSUED).select_related("pdf").order_by("pk")
        count = 0
        for part in bulk.chunks(issued.iterator(), 500):
            further = [find([invoice.pk for invoice in part]) for find in hooks.document_files]
            for invoice in part:
                files = {ending: content for found in further for ending, content in found.get(invoice.pk, {}).items()}
                if hasattr(invoice, "pdf"):
                    files["pdf"] = documents.read(invoice.pdf)
                else:
                    self.tell(
                        _("%(number)s: the PDF is not released until KSeF has the invoice.")
                        % {"number": invoice.number}
                    )
                for ending, content in files.items():
                    (folder / f"{invoice.file_stem}.{ending}").write_bytes(content)
                count += len(files)
        self.stdout.write(_("Files written: %(count)s.") % {"count": count})
