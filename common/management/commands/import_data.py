import argparse
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from common import commands
from common.importing.importer import import_file
from common.importing.kinds import resources


def _pair(typed: str) -> tuple[str, str]:
    header, _sign, column = typed.rpartition("=")
    if not header.strip():
        raise argparse.ArgumentTypeError(_("Write it like LOC_ID=point."))
    return header.strip(), column.strip()


class Command(commands.Command):
    help = "Import a CSV, XLSX, XLS or ODS file: all of it, or nothing."
    objects_between_collections = 2_000_000  # an import keeps nearly all that it makes until its end

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", choices=sorted(resources()))
        parser.add_argument("file")
        parser.add_argument("--dry-run", action="store_true", help="check the file and store nothing")
        parser.add_argument("--replace", action="store_true", help="overwrite stored values that the file contradicts")
        parser.add_argument(
            "--map",
            action="append",
            default=[],
            type=_pair,
            metavar="HEADER=column",
            help="read a column from another header, and remember that for such files",
        )

    def handle(self, *args: Any, kind: str, file: str, dry_run: bool, replace: bool, **options: Any) -> None:
        content, mapping = commands.read_input(file), dict(options["map"])
        outcome = import_file(kind, content, name=Path(file).name, replace=replace, dry_run=dry_run, mapping=mapping)
        if outcome.table.ignored:
            self.tell(_("Columns not used: %(columns)s.") % {"columns": ", ".join(outcome.table.ignored)})
        for entry in outcome.noted:
            self.tell(_("%(file)s, row %(row)s: %(cause)s") % {"file": file, "row": entry.number, "cause": entry.note})
        for warning in outcome.warnings:
            self.tell(f"{file}: {warning}")
        if outcome.effects:
            self.tell(
                _("Billed periods that this changes: %(count)s. Run `correct`.") % {"count": len(outcome.effects)}
            )
        self.stdout.write(outcome.summary + (" " + _("Nothing was stored.") if dry_run else ""))
