"""Price lists as a table: a row for each group. Rules, fees and charges are left to the tariff's page or file."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common.consequences import ImpactCheck
from common.importing import widgets
from common.importing.columns import Column, columns_of
from common.importing.importer import BadRows
from common.importing.resource import not_found
from common.tables.reader import Table
from tariffs.files import BUILT_IN, TariffFile, read_tariff
from tariffs.models import Seller, Tariff, TariffGroup, TariffVersion
from tariffs.models.tariff import GROUP_LIMITS, PRICE_FIELDS
from tariffs.price_doubts import doubts_about_groups, last_rates
from tariffs.versions import Loaded, replace_parts, store_tariff

_OF_GROUP = ("subscription", *PRICE_FIELDS, *GROUP_LIMITS)
COLUMNS = {
    **columns_of(Tariff, "seller"),
    "tariff": Column(
        models.CharField(
            gettext_lazy("tariff"),
            max_length=40,
            help_text=gettext_lazy("Its code. For a built-in tariff, fill in only this and the seller."),
        ),
        "tariff",
        widgets.Code(),
    ),
    **columns_of(TariffVersion, "name valid_from"),
    "group": Column(models.CharField(gettext_lazy("group"), max_length=20), "group", widgets.Code()),
    **columns_of(TariffGroup, *_OF_GROUP),
}
for _name, _column in COLUMNS.items():
    _column.required = _name in ("seller", "tariff")


def import_prices(table: Table, *, name: str) -> list[Loaded]:
    """A stored version gets the table's groups, and keeps all else. Raises BadRows."""
    sellers = {seller.code.casefold(): seller for seller in Seller.objects.all()}
    files: dict[tuple[Seller, str, Any], TariffFile] = {}
    errors = []
    for number, cells in zip(table.numbers, table.rows, strict=True):
        try:
            _add(files, _read(dict(zip(table.names, cells, strict=True)), sellers))
        except ValidationError as error:
            errors.append((number, error))
    if errors:
        raise BadRows(name, table, errors)
    return [_store(file, seller) for (seller, _code, _day), file in files.items()]


def _read(cells: dict[str, Any], sellers: dict[str, Seller]) -> dict[str, Any]:
    row, errors = {}, {}
    for name, column in COLUMNS.items():
        try:
            row[name] = column.read(cells.get(name))
        except ValidationError as error:
            errors[name] = error.messages
        except ValueError as error:
            errors[name] = [str(error)]
    if "seller" in row:
        code, row["seller"] = row["seller"], sellers.get(row["seller"].casefold())
        if row["seller"] is None:
            errors["seller"] = [not_found(Seller._meta.verbose_name, code)]
    if errors:
        raise ValidationError(errors)
    return row


def _add(files: dict[tuple[Seller, str, Any], TariffFile], row: dict[str, Any]) -> None:
    code, rates = row["tariff"], {name: row[name] for name in _OF_GROUP}
    key = (row["seller"], code, row["valid_from"])
    if code.lower() in BUILT_IN and not (row["valid_from"] or row["group"] or any(rates.values())):
        files[key] = read_tariff(BUILT_IN[code.lower()].read_bytes(), name=code)
        return
    if lacking := [name for name in ("valid_from", "group") if not row[name]]:
        raise ValidationError(dict.fromkeys(lacking, _("This cell must be filled in.")))
    group = TariffGroup(code=row["group"], **rates)
    group.check_rates(Tariff.Kind.SALE)
    version = TariffVersion(name=row["name"] or code, valid_from=row["valid_from"])
    file = files.setdefault(key, TariffFile(Tariff(code=code), version, [], [], []))
    if group.code.casefold() in {each.code.casefold() for each in file.groups}:
        raise ValidationError({"group": _("This code is used twice.")})
    file.groups.append(group)


def _store(file: TariffFile, seller: Seller) -> Loaded:
    same = {"tariff__seller": seller, "tariff__code": file.tariff.code, "valid_from": file.version.valid_from}
    if (stored := TariffVersion.objects.filter(**same).first()) is None:
        return store_tariff(file, seller=seller)
    watch, doubts = ImpactCheck([stored]), doubts_about_groups(file.groups, last_rates(stored))
    is_changed = replace_parts(stored, "groups", file.groups)
    return Loaded(stored, is_new=False, is_changed=is_changed, effects=watch.effects(), doubts=doubts)
