from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from backoffice.backups.restoring import restore
from common import commands


class Command(commands.Command):
    help = "Fill an empty installation from a backup, whichever database it was made on."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument(
            "--other-key", action="store_true", help="go on without the SECRET_KEY that the backup was made under"
        )

    def handle(self, *args: Any, file: Path, other_key: bool, **options: Any) -> None:
        head = restore(file, allow_other_key=other_key)
        counts = {"file": file, "rows": head["rows"], "documents": head["documents"]}
        self.stdout.write(_("Restored %(file)s. Rows: %(rows)s. Documents: %(documents)s.") % counts)
