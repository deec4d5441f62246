from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from common import commands
from payments.statements.importing import import_statement
from tariffs.sellers import seller_by_code


class Command(commands.Command):
    help = "Book the payments of a bank statement: MT940, MT942 or camt.053."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file")
        parser.add_argument("--seller", required=True, metavar="CODE")

    def handle(self, *args: Any, file: str, seller: str, **options: Any) -> None:
        imported = import_statement(commands.read_input(file), name=Path(file).name, seller=seller_by_code(seller))
        for warning in imported.warnings:
            self.tell(warning)
        self.stdout.write(imported.summary)
