"""Readings that name a point in place of its meter, as operators' files do."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common import access
from common.db import bulk
from common.importing.columns import Column
from common.importing.resource import Index
from common.polish import formatting, identifiers
from common.tables import cells
from common.tables.doubts import is_filled
from common.tables.reader import Table
from customers.models import Meter, Point

POINT_HEADERS = "kod punktu, numer punktu, numer punktu poboru, PPG"
COLUMN = Column(
    models.ForeignKey(
        Point,
        models.PROTECT,
        blank=True,
        null=True,
        verbose_name=gettext_lazy("delivery point"),
        help_text=gettext_lazy("In place of the meter, where the point had one meter that day."),
    ),
    "point",
    aliases=tuple(POINT_HEADERS.split(", ")),
)
COLUMN.stands_for = "meter"


def with_meters(table: Table, user: Any, errors: list[tuple[int, ValidationError]]) -> Table:
    """The table with a meter in each row, and without the point. A row's own meter stands."""
    if "point" not in table.names:
        return table
    rows = [dict(zip(table.names, row, strict=True)) for row in table.rows]
    codes = {_code(row) for row in rows if _lacks_meter(row) and _is_code(row)}
    points = Index(access.limit(Point.objects.all(), user), "code", codes)
    meters = defaultdict(list)
    for meter in bulk.matching(Meter.objects.all(), "point", {point.pk for point in points.records.values()}):
        meters[meter.point_id].append(meter)
    names = ["meter", *(name for name in table.names if name not in ("meter", "point"))]
    kept, numbers = [], []
    for number, row in zip(table.numbers, rows, strict=True):
        try:
            if _lacks_meter(row):
                row["meter"] = _meter_of(row, points, meters).serial
        except ValidationError as error:
            errors.append((number, error))
        else:
            kept.append([row[name] for name in names])
            numbers.append(number)
    titles = {"meter": table.titles.get("point", "point"), **table.titles}
    return replace(table, names=names, titles=titles, rows=kept, numbers=numbers)


def _lacks_meter(row: dict[str, Any]) -> bool:
    return not is_filled(row.get("meter"))


def _is_code(row: dict[str, Any]) -> bool:
    try:
        return bool(_code(row))
    except ValueError:
        return False


def _code(row: dict[str, Any]) -> str:
    if not is_filled(row["point"]):
        raise ValueError(_("This cell must be filled in."))
    return identifiers.point_code(cells.code(row["point"]))


def _meter_of(row: dict[str, Any], points: Index, meters: dict[int, list[Meter]]) -> Meter:
    place = "point"
    try:
        point = points.find(_code(row))
        place = "date"
        day = cells.reading_day(row["date"] or "")
    except ValueError as error:
        raise ValidationError({place: str(error)}) from error
    found = [meter for meter in meters[point.pk] if meter.installed_on <= day <= (meter.removed_on or day)]
    if len(found) == 1:
        return found[0]
    values = {"day": formatting.day(day), "meters": ", ".join(map(str, found))}
    if found:
        raise ValidationError({"point": _("On %(day)s the point had meters %(meters)s. Name the meter.") % values})
    raise ValidationError({"point": _("On %(day)s the point had no meter.") % values})
