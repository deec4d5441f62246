"""What every command shares: refusals without a traceback, and arguments as people type them."""

import argparse
import gc
import sys
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.utils.translation import gettext as _

from common.errors import Refusal
from common.processes import OBJECTS_BETWEEN_COLLECTIONS, rare_collections
from common.tables import cells, limits


class Command(BaseCommand):
    # The checks load every admin page, which a script that calls many commands pays for each time.
    requires_system_checks: list[str] = []
    objects_between_collections = OBJECTS_BETWEEN_COLLECTIONS

    def run_from_argv(self, argv: list[str]) -> None:
        with rare_collections(self.objects_between_collections):
            super().run_from_argv(argv)
            gc.freeze()  # the process is about to end, and need not look for garbage first

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            with rare_collections(self.objects_between_collections):
                return super().execute(*args, **options)
        except Refusal as refusal:
            raise CommandError(str(refusal)) from refusal
        except OSError as error:
            raise CommandError(f"{error.filename or ''}: {error.strerror or error}".lstrip(": ")) from error

    def tell(self, words: str) -> None:
        """Progress and problems go to standard error, in no alarming colour."""
        self.stderr.write(words, style_func=str)

    def progress(self, label: str) -> Callable[[int, int], None]:
        shown = [-1]

        def report(done: int, whole: int) -> None:
            tenth = done * 10 // max(whole, 1)
            if whole > 100 and (tenth > shown[0] or sys.stderr.isatty()):
                shown[0] = tenth
                ending = "\r" if sys.stderr.isatty() and done < whole else "\n"
                self.stderr.write(f"{label}: {done}/{whole}", style_func=str, ending=ending)

        return report


def read_input(name: str) -> bytes:
    path = Path(name)
    if not path.is_file():
        raise Refusal(_("%(file)s: there is no such file.") % {"file": name})
    limits.check_file_size(path.stat().st_size)
    return path.read_bytes()


def _argument(read: Callable[[str], date]) -> Callable[[str], date]:
    def convert(value: str) -> date:
        try:
            return read(value)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from error

    return convert


day_argument = _argument(cells.day)
month_argument = _argument(cells.month)
