from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from backoffice.files.moving_in import move_in
from common import commands


class Command(commands.Command):
    help = "Import a workbook that has a sheet for each kind of data: all of it, or nothing."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file")
        parser.add_argument("--dry-run", action="store_true", help="check the file and store nothing")
        parser.add_argument("--replace", action="store_true", help="overwrite stored values that the file contradicts")

    def handle(self, *args: Any, file: str, dry_run: bool, replace: bool, **options: Any) -> None:
        move = move_in(commands.read_input(file), name=Path(file).name, replace=replace, dry_run=dry_run)
        for warning in move.warnings:
            self.tell(warning)
        if move.effects:
            self.tell(_("Billed periods that this changes: %(count)s. Run `correct`.") % {"count": len(move.effects)})
        for sheet, summary in move.summaries.items():
            self.stdout.write(f"{sheet}: {summary}")
        if dry_run:
            self.stdout.write(_("Nothing was stored."))
