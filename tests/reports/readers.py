"""Each of the accountant's formats read back: by document, its buyer and its net and VAT at each rate."""

import csv
import subprocess
import sys
from decimal import Decimal
from xml.etree import ElementTree

from tests.installation import SHARED

VALIDATOR = SHARED / "books" / "validate_jpk.py"


def _tree(content):
    root = ElementTree.fromstring(content)
    for element in root.iter():
        element.tag = element.tag.partition("}")[2]
    return root


def jpk_rows(content):
    return [{each.tag: each.text for each in row} for row in _tree(content).iter("SprzedazWiersz")]


def jpk(content):
    fields = {0: ("K_13", ""), 5: ("K_15", "K_16"), 8: ("K_17", "K_18"), 23: ("K_19", "K_20")}
    return {
        row["DowodSprzedazy"]: (
            row["NazwaKontrahenta"],
            {rate: (Decimal(row[net]), Decimal(row.get(vat, 0))) for rate, (net, vat) in fields.items() if net in row},
        )
        for row in jpk_rows(content)
    }


def optima_rows(content):
    return list(_tree(content).iter("REJESTR_SPRZEDAZY_VAT"))


def optima(content):
    known = {each.findtext("AKRONIM") for each in _tree(content).iter("KONTRAHENT")}
    assert {row.findtext("PODMIOT") for row in optima_rows(content)} == known
    return {
        row.findtext("NUMER"): (
            " ".join(row.findtext(f"NAZWA{place}") for place in (1, 2, 3)).strip(),
            {
                int(item.findtext("STAWKA_VAT")): (Decimal(item.findtext("NETTO")), Decimal(item.findtext("VAT")))
                for item in row.iter("POZYCJA")
            },
        )
        for row in optima_rows(content)
    }


def epp_parts(content):
    """Each header with its rows."""
    assert content.endswith(b"\r\n\r\n")
    info, *parts = content.decode("cp1250").split("[NAGLOWEK]\r\n")
    assert [len(row) for row in csv.reader(info.split("\r\n")) if row] == [1, 24]
    rows = [[row for row in csv.reader(part.split("\r\n")) if row] for part in parts]
    assert {tuple(part[1]) for part in rows} == {("[ZAWARTOSC]",)}
    return [(part[0], part[2:]) for part in rows]


def epp(content):
    found = {}
    for header, rows in epp_parts(content):
        if len(header) > 1:
            assert (len(header), {len(row) for row in rows}) == (62, {18})
            assert Decimal(header[29]) == sum(Decimal(row[4]) for row in rows)
            found[header[6].partition(" ")[2]] = (
                header[13],
                {int(row[0]): (Decimal(row[2]), Decimal(row[3])) for row in rows},
            )
    return found


def schema_faults(path):
    done = subprocess.run([sys.executable, VALIDATOR, path], capture_output=True, text=True)
    return (done.stdout + done.stderr).strip().removeprefix("valid")
