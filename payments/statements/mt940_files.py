"""MT940 and MT942. The library reads each field; they are handed to it singly so that a fault has a line number."""

import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import takewhile
from typing import Any

from django.utils.translation import gettext as _
from mt940 import models, tags

from payments.statements.dialects import read_details
from payments.statements.parsed import Details, Line, ParsedStatement, Unreadable

logging.getLogger("mt940").setLevel(logging.CRITICAL)  # we name the fault ourselves

# Alior opens a statement with a brace, and SWIFT's envelope with its blocks.
_TAG = re.compile(r"[ \t]*(?:(?:\{\d:[^{}]*\})*\{(?:4:)?)?:(\d{2}[A-Z]?|NS):")
_KNOWN = {
    "13",
    "13D",
    "20",
    "21",
    "25",
    "25P",
    "28",
    "28C",
    "34F",
    "60F",
    "60M",
    "61",
    "62F",
    "62M",
    "64",
    "65",
    "86",
    "90C",
    "90D",
    "NS",
}
_AMOUNT = re.compile(r"\d+(,\d{0,2})?")
_LONGEST_FIELD = 10_000  # the standard allows 390


@dataclass(slots=True)
class Field:
    line: int
    tag: str
    text: str


def read_mt940(text: str) -> list[ParsedStatement]:
    groups: list[list[Field]] = []
    for field in _fields(text):
        if field.tag == "20" or not groups:
            groups.append([])
        groups[-1].append(field)
    return [_statement(fields) for fields in groups]


def _fields(text: str) -> Iterator[Field]:
    field = None
    for number, line in enumerate(
        re.split(r"\r*\n|\r", re.sub("[\x00\x01\x03\x1a\ufeff]", "", text.replace("\xa0", " "))), 1
    ):
        tag = _TAG.match(line)
        is_tag = tag is not None and tag[1] in _KNOWN
        if field and (is_tag or re.match(r"-\s*$|-\}|\{1:", line)):
            yield field
            field = None
        if tag and is_tag:
            field = Field(number, tag[1], line[tag.end() :])
        elif field and line:
            field.text += f"\n{line}"
        if field and len(field.text) > _LONGEST_FIELD:
            raise _unreadable(field)
    if field:
        yield field


def _statement(fields: list[Field]) -> ParsedStatement:
    statement, seen = ParsedStatement(source="mt940", line=fields[0].line), {field.tag[:2] for field in fields}
    context, stated = models.Transactions(), {}
    for place, field in enumerate(fields):
        match field.tag[:2]:
            case "20" | "28":
                statement.reference = f"{statement.reference} {field.text.strip()}".strip()
            case "25":
                statement.account = field.text.strip()
            case "34":
                statement.currency = field.text.strip()[:3]
            case "60" | "62":
                balance = _read(tags.OpeningBalance(), context, field)
                statement.currency = balance["currency"]
                setattr(statement, "opening" if field.tag.startswith("60") else "closing", _signed(balance, field))
                if field.tag.startswith("62"):
                    statement.closed_on = _balance_day(balance)
            case "90":
                stated[field.tag[-1]] = _amount(_read(tags.SumCreditEntries(), context, field), field)
            case "61":
                statement.lines.append(
                    _line(
                        context,
                        field,
                        list(takewhile(lambda each: each.tag in ("86", "NS"), fields[place + 1 : place + 9])),
                    )
                )
            case "86" if not statement.lines and "62" not in {each.tag[:2] for each in fields[:place]}:
                raise Unreadable(field.line, _("These details belong to no transaction."))
    if not statement.account:
        raise Unreadable(statement.line, _("The statement does not name its account."))
    if "60" in seen and "62" not in seen:
        raise Unreadable(fields[-1].line, _("The statement is cut short: it has no closing balance."))
    if stated.keys() == {"C", "D"} and statement.opening is None:  # an MT942 has sums in place of balances
        statement.opening, statement.closing = Decimal(0), stated["C"] - stated["D"]
    return statement


def _balance_day(balance: dict[str, Any]) -> date | None:
    try:
        return date(2000 + int(balance["year"]), int(balance["month"]), int(balance["day"]))
    except ValueError:
        return None


def _read(tag: Any, context: Any, field: Field) -> dict[str, Any]:
    try:
        return tag.parse(context, field.text.strip())
    except RuntimeError:
        raise _unreadable(field) from None


def _unreadable(field: Field) -> Unreadable:
    return Unreadable(
        field.line,
        _("This line cannot be read: %(text)s")
        % {"text": f":{field.tag}:{field.text.splitlines()[0][:80] if field.text else ''}"},
    )


def _amount(values: dict[str, Any], field: Field) -> Decimal:
    if not _AMOUNT.fullmatch(values["amount"] or ""):
        raise _unreadable(field)
    return Decimal(values["amount"].replace(",", ".")).quantize(Decimal("0.01"))


def _signed(values: dict[str, Any], field: Field) -> Decimal:
    return _amount(values, field) * (1 if values["status"].upper() in ("C", "RD") else -1)


def _line(context: Any, field: Field, following: list[Field]) -> Line:
    tag = tags.Statement()
    values = _read(tag, context, field)
    amount = _signed(values, field)
    if not _is_whole(values):
        raise _unreadable(field)
    try:
        dates = tag(context, dict(values))
    except ValueError:
        raise _unreadable(field) from None
    # ING repeats :86:, first with the transaction's code alone.
    texts = [each.text for each in following if each.tag == "86"]
    details = (
        read_details("".join(text for text in texts if len(texts) == 1 or not text.strip().isdigit()))
        if texts
        else Details()
    )
    reference = details.reference or _reference(values)
    return Line(
        value_date=_plain(dates["date"]),
        booked_on=_plain(dates["entry_date"]) if dates.get("entry_date") else None,
        amount=amount,
        is_reversal=values["status"].upper().startswith("R"),
        details=replace(details, reference=reference),
    )


def _is_whole(values: dict[str, Any]) -> bool:
    """The library would take "12" from "12.50" or "12O,00", and leave the rest to the reference."""
    code, has_comma = values["id"] or "", "," in values["amount"]
    if not code:  # Bank Pocztowy ends the line at the amount
        return has_comma and not (values["customer_reference"] or "").strip()
    return bool(re.match(r"[NFS][A-Z0-9 ]{3}", code)) and (has_comma or "," not in code)


def _reference(values: dict[str, Any]) -> str:
    """The bank's own. ING puts it straight after a code like S076; elsewhere that place is the payer's."""
    own = values["bank_reference"] or (
        values["customer_reference"] if re.fullmatch(r"S\d{3}", values["id"] or "") else ""
    )
    return "" if (reference := (own or "").strip()) == "NONREF" else reference


def _plain(day: Any) -> date:
    return date(day.year, day.month, day.day)
