from typing import Any

from django.utils.translation import gettext as _

from common import commands, verifying
from common.errors import Refusal
from common.snapshot import snapshot


class Command(commands.Command):
    help = "Recheck numbers, amounts, billed days, stored files and the ledger. Changes nothing."

    def handle(self, *args: Any, **options: Any) -> None:
        with snapshot():
            found = sum(self._run(check) for check in verifying.checks())
        if found:
            raise Refusal(_("Faults found: %(count)s.") % {"count": found})
        self.stdout.write(_("No faults found."))

    def _run(self, check: verifying.Check) -> int:
        found = 0
        for fault in check.faults():
            self.tell(str(fault))
            found += 1
        outcome = _("Faults found: %(count)s.") % {"count": found} if found else "OK"
        self.stdout.write(f"{check.label}: {outcome}")
        return found
