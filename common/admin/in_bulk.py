"""The question before anything sends mail or spends numbers in bulk: how many, to whom, and for how much."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import islice
from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext as _

from common.admin.blocks import Block, Facts, Grid, Note
from common.admin.pages import require_sure
from common.polish.formatting import money, number

NAMED = 50


def recipients(
    text: Any, rows: Iterable[Sequence[Any]], *, count: int, amount: Decimal | None = None, mailed: int | None = None
) -> list[Block]:
    """A row is a customer, what they get, and its amount if there are amounts."""
    facts = [(_("How many"), number(count)), (_("For how much"), amount is not None and money(amount))]
    facts.append((_("Of these by e-mail"), mailed is not None and number(mailed)))
    shown = [[*row[:2], *map(money, row[2:])] for row in islice(rows, NAMED)]
    head = [_("To whom"), _("What"), *([] if amount is None else [_("Amount")])]
    note = _("The first %(count)s rows.") % {"count": NAMED} if count > NAMED else ""
    return [Note(text), Facts("", facts), Grid("", head, shown, len(head) - 2, empty=_("None."), note=note)]


def ask_first(request: HttpRequest, title: Any, blocks: list[Block], *, submit: Any) -> None:
    about = [
        (each.items if isinstance(each, Facts) else each.rows) for each in blocks if isinstance(each, Facts | Grid)
    ]
    require_sure(request, title, blocks, submit=submit, about=[[list(map(str, row)) for row in rows] for rows in about])
