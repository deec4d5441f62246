"""One workbook that brings a whole seller: all of it, or nothing."""

import dataclasses
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from common.consequences import Effect
from common.errors import Refusal
from common.importing import exporter
from common.importing.columns import Column
from common.importing.importer import BadRows, import_table, named
from common.importing.kinds import resources
from common.polish.text import squash
from common.tables import cells
from common.tables.doubts import is_filled
from common.tables.reader import Table, Unpacked, read_table, unpack
from common.writing import by_field
from tariffs import price_sheet

PRICES = "price_lists"
# In the order in which they refer to each other, with the sheets' names in the template.
SHEETS = {
    "sellers": "Sprzedawcy",
    PRICES: "Cenniki",
    "calorific_values": "Ciepło spalania",
    "index_values": "Wartości indeksów",
    "customers": "Odbiorcy",
    "points": "Punkty poboru",
    "contracts": "Umowy",
    "terms": "Zmiany warunków",
    "meters": "Gazomierze",
    "readings": "Odczyty",
    "opening_balances": "Salda otwarcia",
    "payments": "Wpłaty",
    "external_invoices": "Faktury z innego systemu",
}
_KINDS = {squash(name): kind for kind, title in SHEETS.items() for name in (kind, title)}
_GUIDE = "opis"
_TRIES = 4


@dataclass
class Move:
    """`summaries` are by sheet."""

    summaries: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    effects: list[Effect] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    refused_codes: set[str] = field(default_factory=set)


def columns_in(kind: str) -> dict[str, Column]:
    return price_sheet.COLUMNS if kind == PRICES else resources()[kind].file_columns()


def template() -> bytes:
    return exporter.blank_workbook({title: columns_in(kind) for kind, title in SHEETS.items()})


def is_whole_seller(file: Unpacked) -> bool:
    return sum(squash(title) in _KINDS for title, _grid in file.sheets) > 1


@transaction.atomic
def move_in(content: bytes, *, name: str, user: Any = None, replace: bool = False, dry_run: bool = False) -> Move:
    """Raises Refusal with the problems of every sheet."""
    with named(name):
        file = unpack(content)
    move, sheets = Move(), []
    for title, grid in file.sheets:
        has_rows = sum(any(map(is_filled, row)) for row in grid) > 1
        if has_rows and squash(title) in _KINDS:
            sheets.append((_KINDS[squash(title)], title, grid))
        elif has_rows and squash(title) != _GUIDE:
            move.warnings.append(_("Sheet “%(sheet)s” has no known name and is not read.") % {"sheet": title})
    if not sheets:
        text = _("%(file)s: no sheet with rows has one of these names: %(names)s.")
        raise Refusal(text % {"file": name, "names": ", ".join(SHEETS.values())})
    for kind, title, grid in sorted(sheets, key=lambda each: list(SHEETS).index(each[0])):
        needed = ["tariffs.add_tariffversion"] if kind == PRICES else resources()[kind].permissions()
        try:
            with named(title):
                if user and not user.has_perms(needed):
                    raise Refusal(_("Your role may not import this."))
                table = read_table(Unpacked([(title, grid)]), [each.heading() for each in columns_in(kind).values()])
            _import_sheet(move, kind, title, table, {"user": user, "replace": replace, "source": name})
        except Refusal as refusal:
            move.problems += refusal.reasons
            move.refused_codes |= {cells.text(cell) for row in grid for cell in row}
    if move.problems:
        raise Refusal(*move.problems)
    transaction.set_rollback(dry_run)
    return move


def _import_sheet(move: Move, kind: str, title: str, table: Table, options: dict[str, Any]) -> None:
    """After a problem nothing will be kept, but the good rows still go in, so that later sheets can be checked."""
    for _try in range(_TRIES):
        try:
            _import_rows(move, kind, title, table, options)
            return
        except BadRows as bad:
            rows = {
                n: dict(zip(table.names, row, strict=True)) for n, row in zip(table.numbers, table.rows, strict=True)
            }
            own = [(n, error) for n, each in bad.errors if (error := _own_fault(each, rows[n], move))]
            if not (own or move.problems):
                raise
            move.problems += BadRows(title, table, own).reasons
            refused = {number for number, _error in bad.errors}
            codes = (rows[number].get(name) for number in refused for name in _codes_in(kind))
            move.refused_codes |= {cells.text(code) for code in codes if is_filled(code)}
            kept = {number: list(row.values()) for number, row in rows.items() if number not in refused}
            table = dataclasses.replace(table, rows=list(kept.values()), numbers=list(kept))


def _codes_in(kind: str) -> tuple[str, ...]:
    """The columns by which later sheets name a row."""
    return ("tariff",) if kind == PRICES else ("code", "serial", *(["point"] if kind == "meters" else []))


def _own_fault(error: ValidationError, row: dict[str, Any], move: Move) -> ValidationError | None:
    """Without what only follows from a row that is refused already."""
    references = ("seller", "customer", "point", "meter", "tariff", "second_tariff", "replaces")
    own = {
        name: messages
        for name, messages in by_field(error).items()
        if not (name in references and is_filled(row.get(name)) and cells.text(row[name]) in move.refused_codes)
    }
    return ValidationError(own) if own else None


def _import_rows(move: Move, kind: str, title: str, table: Table, options: dict[str, Any]) -> None:
    if kind == PRICES:
        loaded = price_sheet.import_prices(table, name=title)
        summary, effects = " ".join(each.summary for each in loaded), [one for each in loaded for one in each.effects]
        warnings = [doubt for each in loaded for doubt in each.doubts]
    else:
        outcome = import_table(resources()[kind](**options), table, name=title)
        summary, effects, warnings = outcome.summary, outcome.effects, outcome.warnings
        if outcome.noted:
            warnings.append(_("Rows that will wait for review: %(count)s.") % {"count": len(outcome.noted)})
    if table.ignored:
        warnings.append(_("Columns not used: %(columns)s.") % {"columns": ", ".join(table.ignored)})
    move.summaries[title] = summary
    move.warnings += [f"{title}: {warning}" for warning in warnings]
    move.effects += effects
