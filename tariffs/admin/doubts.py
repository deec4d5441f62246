from collections.abc import Iterable, Sequence
from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext as _

from common.admin.blocks import Note
from common.admin.pages import require_sure
from tariffs.price_doubts import doubts_about, rates_of


def ask_about_prices(request: HttpRequest, doubts: Sequence[str]) -> None:
    if doubts:
        note = Note(_("Nothing is saved yet. Gas prices are in grosze for a kWh: 250 zł/MWh is 25."), "warn", doubts)
        require_sure(request, _("Are these prices right?"), [note], submit=_("Yes, save them"), about=doubts)


def ask_about_records(request: HttpRequest, records: Iterable[Any]) -> None:
    """Of offers or terms, before they are saved."""
    doubts = []
    for record in records:
        doubts += doubts_about(record, rates_of(type(record).objects.filter(pk=record.pk).first()))
    ask_about_prices(request, doubts)
