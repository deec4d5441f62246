from datetime import date
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.verification import proving
from common import commands, verifying
from common.errors import Refusal
from tariffs.sellers import seller_by_code


class Command(commands.Command):
    help = "Rate every billed period again, and recheck numbers, amounts, days, files and the ledger. Mends nothing."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--seller", metavar="CODE", help="only this seller's invoices")
        parser.add_argument(
            "--since", type=commands.day_argument, metavar="DATE", help="only periods that end on or after this day"
        )

    def handle(self, *args: Any, seller: str | None = None, since: date | None = None, **options: Any) -> None:
        scope = verifying.Scope(
            seller_id=seller_by_code(seller).pk if seller else None,
            since=since or date.min,
            progress=self.progress(_("Points rated again")),
        )
        started_at = timezone.now()
        found = verifying.verify(scope, on_fault=lambda fault: self.tell(str(fault)), on_end=self._report)
        if scope.is_whole:
            proving.record(started_at, found)
        if found.count:
            raise Refusal(_("Faults found: %(count)s.") % {"count": found.count})
        self.stdout.write(_("No faults found."))

    def _report(self, check: verifying.Check, found: int) -> None:
        outcome = _("Faults found: %(count)s.") % {"count": found} if found else "OK"
        self.stdout.write(f"{check.label}: {outcome}")
