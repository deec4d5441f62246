"""Rows that are not what they seem: totals, a number cut at its comma, a table that goes on without its header."""

import re
from collections.abc import Collection, Sequence
from typing import Any

from common.polish.text import squash

_TOTALS = ("razem", "suma", "ogolem", "lacznie", "podsumowanie", "total", "sum", "grandtotal")
_WHOLE = re.compile(r"-?\d[\d \xa0]*")
_FIGURE = re.compile(r"-?\d[\d \xa0.,]*(zł|PLN|m3|m³|kWh)?")


def is_filled(cell: Any) -> bool:
    return bool(cell.strip()) if isinstance(cell, str) else cell is not None


def cell_at(row: Sequence[Any], place: int) -> Any:
    return row[place] if place < len(row) else ""


def is_totals(row: Sequence[Any], required_places: Collection[int]) -> bool:
    """A record may be called Suma too, but it has all its required cells."""
    label, *rest = (cell for cell in row if is_filled(cell))
    return (
        squash(str(label).split()[0]) in _TOTALS
        and all(_FIGURE.fullmatch(str(cell).strip()) for cell in rest)
        and not all(is_filled(cell_at(row, place)) for place in required_places)
    )


def is_cut_at_comma(row: Sequence[str], place: int, *, digits: int) -> bool:
    decimals = cell_at(row, place + 1).strip()
    return decimals.isdecimal() and len(decimals) <= digits and bool(_WHOLE.fullmatch(row[place]))


def look_alike(one: Sequence[Any], other: Sequence[Any], places: Collection[int]) -> bool:
    """Whether both rows fill these places, with digits in the same ones."""

    def shape(row: Sequence[Any]) -> list[tuple[bool, bool]]:
        return [(is_filled(cell), any(map(str.isdigit, str(cell)))) for cell in (cell_at(row, at) for at in places)]

    return shape(one) == shape(other) and all(filled for filled, _has_digits in shape(one))
