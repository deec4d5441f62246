"""ISO 20022 camt.052, 053 and 054, in any of their versions."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _
from lxml import etree

from common.money import total
from common.polish.text import clean
from common.tables.cells import YEARS
from payments.statements.dialects import account_digits
from payments.statements.parsed import Details, Line, ParsedStatement, Unreadable


def read_camt(content: bytes) -> list[ParsedStatement]:
    try:
        root = etree.fromstring(content, etree.XMLParser(resolve_entities=False, no_network=True))
    except etree.XMLSyntaxError as error:
        raise Unreadable(error.lineno, _("This is not valid XML: %(cause)s") % {"cause": error.msg}) from error
    return [_statement(element) for element in root.iter("{*}Stmt", "{*}Rpt", "{*}Ntfctn")]


def _all(element: Any, path: str) -> list[Any]:
    return element.findall("/".join(f"{{*}}{step}" for step in path.split("/")))


def _text(element: Any, *paths: str) -> str:
    return next((text for path in paths for found in _all(element, path) if (text := clean(found.text or ""))), "")


def _statement(element: Any) -> ParsedStatement:
    statement = ParsedStatement(
        source="camt",
        line=element.sourceline,
        reference=_text(element, "Id"),
        account=_text(element, "Acct/Id/IBAN", "Acct/Id/Othr/Id"),
        currency=next(
            (code for amount in element.iterfind("{*}*/{*}Amt") if (code := amount.get("Ccy", "PLN")) != "PLN"), "PLN"
        ),
    )
    for balance in _all(element, "Bal"):
        if name := {"OPBD": "opening", "PRCD": "opening", "CLBD": "closing"}.get(_text(balance, "Tp/CdOrPrtry/Cd")):
            setattr(statement, name, _amount(balance, "Amt") * _sign(balance))
            if name == "closing":
                statement.closed_on = _day(balance, "Dt")
    statement.lines = [
        line
        for entry in _all(element, "Ntry")
        if _text(entry, "Sts/Cd", "Sts") in ("BOOK", "")
        for line in _lines(entry)
    ]
    return statement


def _fault(element: Any, name: str) -> Unreadable:
    return Unreadable(element.sourceline, _("%(name)s is missing here, or cannot be read.") % {"name": name})


def _amount(element: Any, *paths: str) -> Decimal:
    text = _text(element, *paths)
    if not re.fullmatch(r"\+?0*[0-9]{1,12}(\.([0-9]{1,2}0*)?)?", text):
        raise _fault(element, "Amt")
    return Decimal(text).quantize(Decimal("0.01"))


def _sign(element: Any) -> int:
    try:
        return {"CRDT": 1, "DBIT": -1}[_text(element, "CdtDbtInd")]
    except KeyError:
        raise _fault(element, "CdtDbtInd") from None


def _day(entry: Any, name: str) -> date | None:
    text = _text(entry, f"{name}/Dt", f"{name}/DtTm")
    try:
        day = date.fromisoformat(text[:10]) if text else None
    except ValueError:
        raise _fault(entry, name) from None
    if day and day.year not in YEARS:
        raise _fault(entry, name)
    return day


def _title(transfer: Any) -> str:
    """The free text, which a bank cuts into parts anywhere, and then all that the structured blocks name."""
    free = "".join(part.text or "" for part in _all(transfer, "RmtInf/Ustrd"))
    places = ("RmtInf/Strd/CdtrRefInf/Ref", "RmtInf/Strd/RfrdDocInf/Nb", "RmtInf/Strd/AddtlRmtInf")
    named = [clean(found.text or "") for place in places for found in _all(transfer, place)]
    return clean(" ".join([free, *(each for each in named if each not in free.split())]))


def _lines(entry: Any) -> Iterator[Line]:
    """A batch entry holds several transfers, each with its own amount."""
    whole, transfers = _amount(entry, "Amt"), _all(entry, "NtryDtls/TxDtls") or [entry]
    amounts = [_amount(each, "Amt", "AmtDtls/TxAmt/Amt") for each in transfers] if len(transfers) > 1 else [whole]
    booked_on = _day(entry, "BookgDt")
    if total(amounts) != whole:
        raise Unreadable(entry.sourceline, _("The transfers of this entry do not add up to its amount."))
    if (value_date := _day(entry, "ValDt") or booked_on) is None:
        raise _fault(entry, "ValDt")
    for transfer, amount in zip(transfers, amounts, strict=True):
        details = Details(
            title=_title(transfer) or _text(entry, "AddtlNtryInf"),
            sender=_text(transfer, "RltdPties/Dbtr/Nm", "RltdPties/Dbtr/Pty/Nm"),
            sender_account=account_digits(
                _text(transfer, "RltdPties/DbtrAcct/Id/IBAN", "RltdPties/DbtrAcct/Id/Othr/Id")
            ),
            paid_into=account_digits(_text(transfer, "RltdPties/CdtrAcct/Id/IBAN", "RltdPties/CdtrAcct/Id/Othr/Id")),
            reference=_text(transfer, "Refs/AcctSvcrRef") or _text(entry, "AcctSvcrRef", "NtryRef"),
        )
        is_reversal = _text(entry, "RvslInd") in ("true", "1")
        yield Line(
            value_date=value_date,
            booked_on=booked_on,
            amount=amount * _sign(entry),
            is_reversal=is_reversal,
            details=details,
        )
