from datetime import date
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone
from django.utils.translation import gettext as _

from common import commands
from common.errors import Refusal
from common.importing.exporter import export_kind
from common.importing.kinds import reports, resources
from common.tables.writer import CONTENT_TYPES


class Command(commands.Command):
    help = "Export one kind of data."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", choices=sorted({*resources(), *reports()}))
        parser.add_argument("--format", choices=sorted(CONTENT_TYPES), help="default: as --output ends, else json")
        parser.add_argument("--as-of", type=commands.day_argument, help="default: today")
        parser.add_argument("--output", help="default: standard output")

    def handle(self, *args: Any, kind: str, as_of: date | None, output: str | None, **options: Any) -> None:
        suffix = Path(output or "").suffix.lower().lstrip(".")
        file_format = options["format"] or (suffix if suffix in CONTENT_TYPES else "json")
        if file_format == "xlsx" and not output and self.stdout.isatty():
            raise Refusal(_("A workbook cannot be shown here. Give --output FILE."))
        content = export_kind(kind, file_format, as_of=as_of or timezone.localdate())
        if output:
            Path(output).write_bytes(content)
        elif hasattr(self.stdout, "buffer"):
            self.stdout.buffer.write(content)
        else:
            self.stdout.write(content.decode(), ending="")
