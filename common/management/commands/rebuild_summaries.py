from typing import Any

from django.utils.translation import gettext as _

from common import commands
from common.summaries import keeping


class Command(commands.Command):
    help = "Make the summaries behind the dashboard and the list of debts again from the stored data."

    def handle(self, *args: Any, **options: Any) -> None:
        keeping.rebuild()
        self.stdout.write(_("The summaries are rebuilt."))
