"""Tables for other programs and people. A cell that starts like a formula stays text."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from itertools import chain, islice
from typing import Any, NamedTuple

from django.core.serializers.json import DjangoJSONEncoder

from common.polish.text import clean
from common.tables.cells import FORMULA_STARTS

CONTENT_TYPES = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv; charset=utf-8",
    "json": "application/json",
}
TEXT_FORMAT = "@"

Rows = Iterable[Sequence[Any]]


class Sheet(NamedTuple):
    name: str
    header: Sequence[str]
    rows: Rows
    text_columns: Iterable[int] = ()


class Encoder(DjangoJSONEncoder):
    def default(self, o: Any) -> Any:
        return f"{o:f}" if isinstance(o, Decimal) else super().default(o)


def to_json(records: Iterable[dict[str, Any]]) -> bytes:
    return json.dumps(list(records), cls=Encoder, ensure_ascii=False, indent=1).encode() + b"\n"


def to_csv(header: Sequence[str], rows: Rows, *, for_excel: bool = False) -> bytes:
    """Plain by default; `for_excel` has the mark, semicolons and decimal commas that Polish Excel expects."""
    out = io.StringIO()
    writer = csv.writer(out, delimiter=";" if for_excel else ",")
    writer.writerow(header)
    writer.writerows([_csv_cell(cell, for_excel) for cell in row] for row in rows)
    return out.getvalue().encode("utf-8-sig" if for_excel else "utf-8")


def _csv_cell(cell: Any, for_excel: bool) -> Any:
    match cell:
        case bool():
            return int(cell)
        case Decimal():
            return f"{cell:f}".replace(".", "," if for_excel else ".")
        case str() if cell.lstrip().startswith(FORMULA_STARTS) or cell.startswith(("\t", "\r")):
            return f"'{cell}"
        case _:
            return cell


def to_xlsx(
    header: Sequence[str], rows: Rows, *, text_columns: Iterable[int] = (), guide: Sequence[Sequence[str]] = ()
) -> bytes:
    """`text_columns` are formatted as text all the way down, so that long codes typed there survive."""
    return to_workbook([Sheet("Dane", header, rows, text_columns)], guide=guide)


def to_workbook(sheets: Iterable[Sheet], *, guide: Sequence[Sequence[str]] = ()) -> bytes:
    import openpyxl  # slow to load
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    workbook = openpyxl.Workbook(write_only=True)
    for name, header, rows, text_columns in sheets:
        sheet = workbook.create_sheet(name)
        sheet.freeze_panes = "A2"
        as_text, rows = set(text_columns), iter(rows)
        first = list(islice(rows, 50))
        for index, title in enumerate(header):
            column = sheet.column_dimensions[get_column_letter(index + 1)]
            column.width = min(
                max(len(title) + 3, 18, *(len(str(row[index])) + 2 for row in first if len(row) == len(header))), 70
            )
            if index in as_text:
                column.number_format = TEXT_FORMAT
        titles = [_xlsx_cell(sheet, title) for title in header]
        for cell in titles:
            cell.font = Font(bold=True)
        sheet.append(titles)
        for row in chain(first, rows):
            sheet.append([_xlsx_cell(sheet, value) for value in row])
    if guide:
        notes = workbook.create_sheet("Opis")
        for letter, width in zip("ABC", (34, 14, 110), strict=True):
            notes.column_dimensions[letter].width = width
        for line in guide:
            notes.append([_xlsx_cell(notes, value) for value in line])
    out = io.BytesIO()
    workbook.save(out)
    return out.getvalue()


def _xlsx_cell(sheet: Any, value: Any) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if isinstance(value, str):
        cell = WriteOnlyCell(sheet, clean(value))
        cell.data_type = "s"
    elif isinstance(value, date):
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = "DD.MM.YYYY"
    elif isinstance(value, Decimal) and value.as_tuple().exponent == -2:
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = "#,##0.00"
    else:
        return value
    return cell


def write(file_format: str, header: Sequence[str], rows: Rows, *, for_excel: bool = False) -> bytes:
    if file_format == "json":
        return to_json(dict(zip(header, row, strict=True)) for row in rows)
    return to_xlsx(header, rows) if file_format == "xlsx" else to_csv(header, rows, for_excel=for_excel)
