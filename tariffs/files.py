"""Reading a tariff file into unsaved records. An unknown key is an error."""

import dataclasses
import difflib
import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _

from common.errors import Refusal
from common.fields import MoneyField
from common.money import trimmed
from common.polish.text import clean
from common.tables.decoding import decode
from tariffs.models import Tariff, TariffBonifikata, TariffCharge, TariffFee, TariffGroup, TariffVersion
from tariffs.models.tariff import CLAUSE_TOPICS, DISTRIBUTION_RATES, DISTRIBUTION_RULES, GROUP_LIMITS, SALE_RULES
from tariffs.pricelist import PRICE_KINDS
from tariffs.wage_table import items_from_wage

Record = TypeVar("Record", bound=models.Model)

BUILT_IN = {path.stem: path for path in sorted(Path(__file__).with_name("builtin").glob("*.toml"))}
MAX_FILE_KB = 500
_TOP = (
    "code",
    "kind",
    "name",
    "valid_from",
    "valid_to",
    "average_wage",
    "rules",
    "clauses",
    "groups",
    "charges",
    "fees",
    "bonifikaty",
)


@dataclass
class TariffFile:
    tariff: Tariff
    version: TariffVersion
    groups: list[TariffGroup]
    fees: list[TariffFee]
    bonifikata_items: list[TariffBonifikata]
    charges: list[TariffCharge] = dataclasses.field(default_factory=list)


class _Fault(Exception):
    def __init__(self, place: str, cause: str) -> None:
        super().__init__(f"{place}: {cause}")


def read_tariff(content: bytes, *, name: str) -> TariffFile:
    try:
        if len(content) > MAX_FILE_KB * 1024:
            raise Refusal(_("A tariff file may have up to %(limit)s kB.") % {"limit": MAX_FILE_KB})
        return _read(_parsed(decode(content)))
    except (_Fault, Refusal) as fault:
        raise Refusal(f"{name}: {fault}") from fault


def _parsed(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(re.sub("\r+\n?", "\n", text), parse_float=Decimal)
    except (ValueError, ArithmeticError, RecursionError) as error:  # also endless digits, exponents and brackets
        hint = _("This is not valid TOML (%(error)s). Numbers take a decimal point, and dates look like 2026-01-31.")
        raise Refusal(hint % {"error": error}) from error


def _read(document: dict[str, Any]) -> TariffFile:
    _only(document, _TOP, "")
    tariff = _fill(Tariff(), document, ("code", "kind"), "")
    is_sale = tariff.kind == Tariff.Kind.SALE
    version = _fill(TariffVersion(), document, ("name", "valid_from", "valid_to"), "")
    rules = SALE_RULES if is_sale else DISTRIBUTION_RULES
    _fill(version, _only(document.get("rules", {}), rules, "rules."), rules, "rules.")
    clauses = _only(document.get("clauses", {}), CLAUSE_TOPICS, "clauses.")
    _fill(version, clauses, CLAUSE_TOPICS, "clauses.", prefix="clause_")
    try:
        version.clean()
    except ValidationError as error:
        raise _Fault("valid_to", " ".join(error.messages)) from error
    groups = [_group(table, tariff.kind, place) for place, table in _tables(document, "groups")]
    if not groups:
        raise _Fault("groups", _("A tariff needs at least one group."))
    fees = _parts(TariffFee, document, "fees", ("code", "name", "amount", "clause"))
    items = _parts(TariffBonifikata, document, "bonifikaty", ("code", "name", "amount", "per_day", "groups", "clause"))
    if "average_wage" in document:
        wage = _value(TariffBonifikata._meta.get_field("amount"), document["average_wage"], "average_wage")
        items += [item for item in items_from_wage(wage) if item.code not in {given.code for given in items}]
    charges = _parts(
        TariffCharge, document, "charges", ("code", "name", "per", "rate", "groups", "price_kinds", "clause")
    )
    for number, charge in enumerate(charges, 1):
        try:
            charge.check_limits(group.code for group in groups)
        except ValidationError as error:
            raise _Fault(f"charges[{number}].{next(iter(error.message_dict))}", " ".join(error.messages)) from error
    return TariffFile(tariff, version, groups, fees, items, charges)


def _group(table: dict[str, Any], kind: str, place: str) -> TariffGroup:
    is_sale = kind == Tariff.Kind.SALE
    names = ("code", *GROUP_LIMITS, *(("subscription",) if is_sale else DISTRIBUTION_RATES))
    group = _fill(TariffGroup(), _only(table, (*names, "prices", "index") if is_sale else names, place), names, place)
    prices = _only(table.get("prices", {}), PRICE_KINDS, f"{place}prices.")
    _fill(group, prices, PRICE_KINDS, f"{place}prices.", prefix="price_")
    if "index" in table:
        index = _only(table["index"], ("code", "mean", "margin", "heating"), f"{place}index.")
        group.index = _value(TariffGroup._meta.get_field("index"), index.get("code"), f"{place}index.code")
        _fill(group, index, ("mean", "margin", "heating"), f"{place}index.", prefix="index_")
    try:
        group.check_rates(kind)
    except ValidationError as error:
        raise _Fault(place.rstrip("."), " ".join(error.messages)) from error
    return group


def _parts(model: type[Record], document: dict[str, Any], key: str, names: tuple[str, ...]) -> list[Record]:
    return [_fill(model(), _only(table, names, place), names, place) for place, table in _tables(document, key)]


def _tables(document: dict[str, Any], key: str) -> list[tuple[str, dict[str, Any]]]:
    tables = document.get(key, [])
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise _Fault(key, _("Begin each one with [[%(key)s]].") % {"key": key})
    codes = [str(table.get("code", "")).strip().casefold() for table in tables]
    for number, code in enumerate(codes, 1):
        if code and code in codes[: number - 1]:
            raise _Fault(f"{key}[{number}].code", _("This code is used twice."))
    return [(f"{key}[{number}].", table) for number, table in enumerate(tables, 1)]


def _only(table: Any, known: Iterable[str], place: str) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise _Fault(place.rstrip("."), _("This must be a table of keys."))
    for key in table:
        if key not in known:
            close = difflib.get_close_matches(key, list(known), n=1) or known
            raise _Fault(f"{place}{key}", _("Unknown key. Expected: %(keys)s.") % {"keys": ", ".join(close)})
    return table


def _fill(record: Record, table: dict[str, Any], keys: Iterable[str], place: str, *, prefix: str = "") -> Record:
    for key in keys:
        field: Any = record._meta.get_field(prefix + key)
        if key in table:
            setattr(record, field.name, _value(field, table[key], place + key))
        elif not field.blank and not field.has_default():
            raise _Fault(place + key, _("This key is required."))
    return record


def _value(field: Any, value: Any, place: str) -> Any:
    if (
        isinstance(value, list)
        and field.name.endswith(("groups", "kinds"))
        and all(isinstance(each, str) for each in value)
    ):
        value = ", ".join(value)
    is_number = isinstance(value, int | Decimal) and not isinstance(value, bool) and Decimal(value).is_finite()
    is_number = is_number and -(10**12) < value < 10**12
    if isinstance(field, models.DateField):
        fits, expected = isinstance(value, date) and not isinstance(value, datetime), _("a date without quotes")
    elif isinstance(field, models.BooleanField):
        fits, expected = isinstance(value, bool), "true / false"
    elif isinstance(field, models.IntegerField):
        fits, expected = is_number and value == int(value), _("a whole number")
    elif isinstance(field, MoneyField):
        fits, expected = is_number and value == round(value, 2), _("an amount in złoty and grosze")
    elif isinstance(field, models.DecimalField):
        fits, expected = is_number, _("a number without quotes")
    else:
        fits, expected = isinstance(value, str), _("text in quotes")
    if not fits:
        raise _Fault(place, _("Expected: %(keys)s.") % {"keys": expected})
    if isinstance(value, str):
        value = clean(value).lower() if field.choices else clean(value)
        if field.choices and value not in dict(field.choices):
            raise _Fault(place, _("Expected: %(keys)s.") % {"keys": ", ".join(dict(field.choices))})
    try:
        return field.clean(trimmed(Decimal(value)) if is_number else value, None)
    except ValidationError as error:
        raise _Fault(place, " ".join(error.messages)) from error
