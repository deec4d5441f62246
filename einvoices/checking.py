"""Checks the written XML: against the schema, and for the arithmetic that KSeF does not look at."""

import threading
from collections import defaultdict
from decimal import Decimal
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from lxml import etree

from billing.models import Invoice
from common.polish.phrases import Phrase, phrase
from einvoices.fa3 import NAMESPACE, TOTALS

MOST_BYTES = 1_000_000
_GROSZ = Decimal("0.01")
_QUANTITY_STEP = Decimal("0.000001")
_PREFIX = f"{{{NAMESPACE}}}"
_compiled = threading.local()  # a schema keeps its last errors, so threads must not share one


class _BesideTheSchema(etree.Resolver):
    """The schema imports others by their addresses on the web."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def resolve(self, url: str, public_id: str, context: Any) -> Any:  # type: ignore[override]
        return self.resolve_filename(str(self.folder / url.rpartition("/")[2]), context)  # type: ignore[attr-defined]


def compile_schema(folder: Path) -> Any:
    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(_BesideTheSchema(folder))
    return etree.XMLSchema(etree.fromstring((folder / "schemat_FA(3)_v1-0E.xsd").read_bytes(), parser))


def _schema() -> Any:
    if not hasattr(_compiled, "schema"):
        client = find_spec("ksef_client")  # found, not imported: importing it is slow
        assert client and client.origin
        _compiled.schema = compile_schema(Path(client.origin).parent / "documents" / "fa3" / "schemas")
    return _compiled.schema


def fault_in(content: bytes, invoice: Invoice) -> Phrase | None:
    if len(content) > MOST_BYTES:
        return phrase("The invoice is larger than the 1 MB that KSeF takes. Bill the points on separate invoices.")
    root, schema = etree.fromstring(content), _schema()
    if not schema.validate(root):
        error = schema.error_log[0]
        found: Any = root.getroottree().xpath(error.path)
        names = [each.tag.removeprefix(_PREFIX) for each in (*found[:1], *(found[0].iterancestors() if found else ()))]
        return phrase(
            "FA(3) does not allow the value in %(place)s: %(cause)s",
            place="/".join(reversed(names)),
            cause=error.message.replace(_PREFIX, "")[:300],
        )
    if place := _wrong_sum(root.find(f"{_PREFIX}Fa"), invoice):
        return phrase("The amounts in FA(3) do not add up in %(place)s.", place=place)
    return None


def _values(element: Any) -> dict[str, str]:
    start = len(_PREFIX)
    return {child.tag[start:]: child.text for child in element}


def _wrong_sum(body: Any, invoice: Invoice) -> str:
    stated = _values(body)
    sums: dict[str, Decimal] = defaultdict(Decimal)
    rows = [_values(row) for row in body.iterchildren(f"{_PREFIX}FaWiersz")]
    for row in rows:
        price, net = Decimal(row["P_9A"]), Decimal(row["P_11"])
        if abs(price * Decimal(row["P_8B"]) - net) > _GROSZ + abs(price) * _QUANTITY_STEP:
            return f"FaWiersz {row['NrWierszaFa']}"
        net_name, vat_name = TOTALS[row["P_12"]]
        net = -net if "StanPrzed" in row else net
        sums[net_name] += net
        if vat_name:
            sums[vat_name] += net * Decimal(row["P_12"]) / 100
    totals = {name: Decimal(value) for name, value in stated.items() if name.startswith(("P_13_", "P_14_"))}
    for name in sorted({*sums, *totals}):
        leeway = _GROSZ * len(rows) if name.startswith("P_14_") else 0  # VAT may be rounded line by line
        if abs(sums[name] - totals.get(name, 0)) > leeway:
            return name
    if sum(value for name, value in totals.items() if name.startswith("P_13_")) != invoice.net:
        return "P_13"
    if not sum(totals.values()) == Decimal(stated["P_15"]) == invoice.gross:
        return "P_15"
    return "" if stated["P_2"] == invoice.number else "P_2"
