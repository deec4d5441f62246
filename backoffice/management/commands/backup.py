from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from backoffice.backups.saving import save
from common import commands
from common.errors import Refusal


class Command(commands.Command):
    help = "Write the database and the documents to one file. Work may go on meanwhile."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        saved = save(file)
        counts = {"file": file, "rows": saved.rows, "documents": saved.documents}
        self.stdout.write(_("Saved %(file)s. Rows: %(rows)s. Documents: %(documents)s.") % counts)
        if saved.lost_pdfs:
            message = _("The backup lacks PDFs that are missing from storage: %(count)s. `verify` names them.")
            raise Refusal(message % {"count": saved.lost_pdfs})
