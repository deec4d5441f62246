"""Recorder files: hourly or daily rows become one reading for each gas day, with its highest hour."""

from collections import defaultdict
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from itertools import groupby
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common import access
from common.days import DAY, GAS_DAY_START, MIDNIGHT, WARSAW
from common.importing import widgets
from common.importing.columns import Column, also_headed
from common.importing.resource import Index
from common.money import round_half_up, to_whole, total
from common.tables import cells
from common.tables.reader import Table
from customers.dial import advance
from customers.models import Meter, Reading

HOUR = timedelta(hours=1)


def _quantity(label: Any, help_text: Any, *, blank: bool) -> "models.DecimalField[Any, Any]":
    return models.DecimalField(label, max_digits=20, decimal_places=8, null=True, blank=blank, help_text=help_text)


METER_HEADERS = "gazomierz, licznik, numer gazomierza, numer licznika, numer fabryczny, numer seryjny"
DIAL_HEADERS = (
    "odczyt, stan, wskazanie, wartość, stan licznika, stan gazomierza, wskazanie licznika, wskazanie gazomierza"
)
COLUMNS = {
    "meter": Column(Reading, "meter", widgets.Reference("serial")),
    "time": Column(
        models.DateTimeField(
            gettext_lazy("time"),
            help_text=gettext_lazy("The end of the hour or gas day, like 01.02.2024 06:00, in Warsaw time."),
        ),
        "time",
        widgets.Cell(cells.moment),
        aliases=("date", "data", "data i godzina"),
    ),
    "value": Column(
        _quantity(gettext_lazy("reading (m³)"), gettext_lazy("The dial at that time."), blank=False),
        "value",
        widgets.Quantity(),
    ),
    "kwh": Column(
        _quantity("kWh", gettext_lazy("The hour's energy, if the recorder gives it."), blank=True),
        "kwh",
        widgets.Quantity(),
    ),
    "conversion_factor": Column(Reading, "conversion_factor"),
}
also_headed(COLUMNS, meter=METER_HEADERS, value=DIAL_HEADERS)


@dataclass
class Sample:
    number: int
    meter: Meter
    wall_time: datetime
    value: Decimal
    kwh: Decimal | None
    factor: Decimal | None
    instant: datetime = field(init=False)
    m3: Decimal | None = None  # since the sample before
    is_hour: bool = False

    @property
    def gas_day(self) -> date:
        return self.wall_time.date() - DAY if self.wall_time.time() <= GAS_DAY_START else self.wall_time.date()


Errors = list[tuple[int, ValidationError]]


def daily_readings(table: Table, user: Any, errors: Errors) -> Table:
    by_meter: dict[Meter, list[Sample]] = defaultdict(list)
    for sample in _samples(table, user, errors):
        by_meter[sample.meter].append(sample)
    series = [_in_order(samples, errors) for samples in by_meter.values()]
    peaks = _peaks([sample for samples in series for sample in samples])
    rows, numbers = [], []
    for samples in series if not errors else ():
        closed = [
            (day, group)
            for day, same_day in groupby(samples, lambda each: each.gas_day)
            if _closes(group := list(same_day))
        ]
        if not closed:
            errors.append(
                (
                    samples[-1].number,
                    ValidationError({"time": _("No row of this meter is stamped 06:00, so no gas day ends.")}),
                )
            )
        for day, group in closed:
            last = group[-1]
            if day >= last.meter.installed_on:
                rows.append(
                    [
                        last.meter.serial,
                        day,
                        to_whole(last.value),
                        "recorder",
                        _factor(group),
                        *peaks.get((last.meter.point_id, day), (None, None)),
                    ]
                )
                numbers.append(last.number)
    names = ["meter", "date", "value", "kind", "conversion_factor", "max_hourly_kwh", "max_hourly_m3"]
    return Table(names, {**table.titles, "date": table.titles["time"]}, rows, numbers, table.ignored, table.warnings)


def _closes(group: list[Sample]) -> bool:
    return group[-1].wall_time.time() == GAS_DAY_START


def _samples(table: Table, user: Any, errors: Errors) -> Iterator[Sample]:
    columns = {name: deepcopy(COLUMNS[name].widget) for name in table.names}
    for place, widget in enumerate(columns.values()):
        widget.survey(row[place] for row in table.rows)
    serials = {cells.text(row[table.names.index("meter")]) for row in table.rows}
    meters = Index(access.limit(Meter.objects.all(), user), "serial", serials)
    for number, row in zip(table.numbers, table.rows, strict=True):
        values, causes = {}, {}
        for (name, widget), cell in zip(columns.items(), row, strict=True):
            try:
                values[name] = widget.clean(cell)
                if values[name] is None and COLUMNS[name].required:
                    raise ValueError(_("This cell must be filled in."))
                if name == "meter":
                    values[name] = meters.find(values[name])
            except ValueError as error:
                causes[name] = str(error)
        if causes:
            errors.append((number, ValidationError(causes)))
        else:
            yield Sample(
                number,
                values["meter"],
                values["time"],
                values["value"],
                values.get("kwh"),
                values.get("conversion_factor"),
            )


def _in_order(samples: list[Sample], errors: Errors) -> list[Sample]:
    if all(sample.wall_time.time() == MIDNIGHT for sample in samples):
        for sample in samples:  # a bare date names the gas day that begins on it
            sample.wall_time = datetime.combine(sample.wall_time.date() + DAY, GAS_DAY_START)
    ordered: list[Sample] = []
    # The hour that comes twice in October is told apart by its dial.
    for sample in sorted(samples, key=lambda each: (each.wall_time, each.value)):
        before = ordered[-1] if ordered else None
        is_repeat = before is not None and before.wall_time == sample.wall_time
        sample.instant = sample.wall_time.replace(tzinfo=WARSAW, fold=is_repeat).astimezone(UTC)
        if before and sample.instant <= before.instant:
            if sample.value != before.value:
                message = _("Row %(row)s gives another value for the same record. Keep one of the two.") % {
                    "row": before.number
                }
                errors.append((sample.number, ValidationError({"value": message})))
            continue
        if sample.wall_time.minute or sample.wall_time.second:
            continue
        if before:
            sample.m3 = _gain(before, sample, errors)
            sample.is_hour = sample.instant - before.instant == HOUR
        ordered.append(sample)
    return ordered or samples[-1:]


def _gain(before: Sample, sample: Sample, errors: Errors) -> Decimal:
    if sample.value >= before.value:
        return sample.value - before.value
    if advance(int(before.value), int(sample.value), digits=sample.meter.digits):
        return sample.value + 10**sample.meter.digits - before.value
    errors.append(
        (
            sample.number,
            ValidationError({"value": _("The dial is lower than in row %(row)s.") % {"row": before.number}}),
        )
    )
    return Decimal(0)


def _peaks(samples: list[Sample]) -> dict[tuple[int, date], tuple[int | None, Decimal | None]]:
    """Each point's highest hour of each gas day, all its meters together: in kWh where known, else in m³."""
    hours: dict[tuple[int, date, datetime], list[Sample]] = defaultdict(list)
    for sample in samples:
        if sample.is_hour:
            hours[sample.meter.point_id, sample.gas_day, sample.instant].append(sample)
    days: dict[tuple[int, date], list[list[Sample]]] = defaultdict(list)
    for (point_id, day, _instant), together in hours.items():
        days[point_id, day].append(together)
    peaks: dict[tuple[int, date], tuple[int | None, Decimal | None]] = {}
    for key, of_day in days.items():
        if all(sample.kwh is not None for together in of_day for sample in together):
            peaks[key] = (
                to_whole(max(total(sample.kwh or Decimal(0) for sample in together) for together in of_day)),
                None,
            )
        else:
            m3 = max(
                total((sample.m3 or Decimal(0)) * (sample.meter.volume_factor or 1) for sample in together)
                for together in of_day
            )
            peaks[key] = None, round_half_up(m3, 3)
    return peaks


def _factor(group: list[Sample]) -> Decimal | None:
    weighted = [(sample.factor, sample.m3) for sample in group if sample.factor and sample.m3]
    if not weighted:
        return group[-1].factor
    return round_half_up(total(factor * m3 for factor, m3 in weighted) / total(m3 for _factor, m3 in weighted), 6)
