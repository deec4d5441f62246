import shutil
import tempfile
from datetime import date
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone
from django.utils.translation import gettext as _

from common import commands
from reports import vat
from reports.books import handing_over
from reports.books.bundle import bundle
from tariffs.sellers import seller_by_code


class Command(commands.Command):
    help = "Write a month's sales for the accountant. `zip` has all three files, the registers and the documents."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("format", choices=[*handing_over.FORMATS, "zip"])
        parser.add_argument("--seller", required=True, help="the seller's code")
        parser.add_argument("--month", required=True, type=commands.month_argument)
        parser.add_argument("--output", required=True, type=Path)

    def handle(self, *args: Any, format: str, month: date, output: Path, **options: Any) -> None:
        seller, now = seller_by_code(options["seller"]), timezone.now()
        if format == "zip":
            with output.open("wb") as file:
                file.writelines(bundle(seller, month, now=now))
        else:
            with tempfile.TemporaryFile() as whole:  # so that a refusal leaves an earlier file as it was
                book = handing_over.write_book(format, seller, month, whole, now=now)
                whole.seek(0)
                with output.open("wb") as file:
                    shutil.copyfileobj(whole, file)
            handing_over.record(format, book)
        for invoice in vat.unanswered(vat.only(seller), month):
            text = _("%(number)s raises an earlier month's invoice. Say under “Accounts” which month it belongs to.")
            self.tell(text % {"number": invoice.number})
        self.stdout.write(str(output))
