from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from common import commands
from tariffs.files import BUILT_IN, read_tariff
from tariffs.sellers import seller_by_code
from tariffs.versions import store_tariff


class Command(commands.Command):
    help = "Load a tariff file, or a built-in tariff."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("source", help=f"a TOML file, or one of: {', '.join(BUILT_IN)}")
        parser.add_argument("--seller", help="the seller's code; a distribution tariff needs none")

    def handle(self, *args: Any, source: str, seller: str | None, **options: Any) -> None:
        is_built_in = source in BUILT_IN and not Path(source).is_file()
        content = BUILT_IN[source].read_bytes() if is_built_in else commands.read_input(source)
        loaded = store_tariff(read_tariff(content, name=source), seller=seller_by_code(seller) if seller else None)
        for doubt in loaded.doubts:
            self.tell(doubt)
        if loaded.effects:
            self.tell(_("Billed periods that this changes: %(count)s. Run `correct`.") % {"count": len(loaded.effects)})
        self.stdout.write(loaded.summary)
