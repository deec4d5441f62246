"""Prints Y: the seconds that one plain WeasyPrint call takes for a one-page invoice in a system font."""

import sys
from ctypes.util import find_library
from statistics import median
from timeit import timeit

import segno
from weasyprint import HTML

TRIES = 11
# Columns and rows of the meter's table, the charges and the totals.
TABLES = ((8, 1), (8, 4), (4, 2))
PAGE = """
<style>
  @page {{ size: A4; margin: 15mm }}
  html {{ font: 8pt "DejaVu Sans" }}
  table {{ border-collapse: collapse; margin: 4mm 0; width: 100% }}
  th, td {{ border-bottom: 0.2pt solid gray; padding: 1mm; text-align: right }}
</style>
<h1>Faktura {number}</h1>
<p>Gaz Próbny sp. z o.o.<br>ul. Źródlana 3</p>
<p>Piekarnia Kłos {number}<br>ul. Młyńska 8</p>
{tables}
<p>{working}</p>
<img style="width: 25mm" src="{code}">
"""


def _table(number: int, columns: int, rows: int) -> str:
    head = [f"<th>Należność {column}</th>" for column in range(columns)]
    body = [[f"<td>{number + row + column},50 zł</td>" for column in range(columns)] for row in range(rows)]
    return "<table>" + "".join(f"<tr>{''.join(cells)}</tr>" for cells in (head, *body)) + "</table>"


def print_invoice(number: int) -> None:
    page = PAGE.format(
        number=number,
        tables="".join(_table(number, *size) for size in TABLES),
        working="Zużycie przeliczono na energię według taryfy. " * 11,
        code=segno.make(f"0000000000|PL|{number:026}|143990|Gaz Probny|FV {number}|||").svg_data_uri(),
    )
    HTML(string=page).write_pdf()


if __name__ == "__main__":
    if not find_library("harfbuzz-subset"):
        sys.exit(
            "Install libharfbuzz-subset0. Without it WeasyPrint is several times slower, and flatters every ratio."
        )
    print_invoice(0)
    print(median(timeit(lambda: print_invoice(TRIES), number=1) for _ in range(TRIES)))
