"""Typing many readings in one go: a row for each meter that has none in the month."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common import counting
from common.admin.blocks import Button, url_of
from common.admin.pages import done, show
from common.admin.paging import CappedPaginator
from common.admin.watching import confirming, require_confirmation
from common.consequences import Watch
from common.days import DAY, Period, add_months, month_of
from common.forms import DayField, MonthField, StyledForm
from customers.admin.dial_field import DialField
from customers.models import Meter, Reading
from customers.plausibility import pasts_of
from customers.readings import add_readings, check_not_in_future
from customers.unread import meters_unread
from tariffs.models import Seller

ROWS = 100


class SheetFilter(StyledForm):
    seller = forms.ModelChoiceField(
        Seller.objects.all(), label=_("Seller"), required=False, empty_label=_("All sellers")
    )
    month = MonthField(label=_("Month"), required=False)
    kind = forms.ChoiceField(label=_("Read by"), choices=Reading.Kind.choices, required=False)


@dataclass
class Row:
    meter: Meter
    last_day: date
    last_value: int
    day: Any
    value: str = ""
    error: str = ""


def sheet_view(request: HttpRequest) -> HttpResponse:
    today = timezone.localdate()
    default = add_months(month_of(today), -1)
    filters = SheetFilter({"month": f"{default:%m.%Y}", **request.GET.dict()})
    filters.is_valid()
    month = filters.cleaned_data.get("month") or default
    meters = Meter.objects.select_related("point__customer").order_by("point__code", "serial")
    waiting = meters_unread(month)
    if seller := filters.cleaned_data.get("seller"):
        waiting = waiting.filter(point__customer__seller=seller)
    asked = request.GET.get("page")
    sheet = CappedPaginator(waiting.values_list("pk", flat=True), ROWS, asked=asked, cap=counting.CAP).get_page(asked)
    typed = [key for name in request.POST if (key := name.removeprefix("value-")).isdecimal()]
    rows: list[Row] = []

    def read_and_store() -> HttpResponse | None:
        rows.extend(_rows(list(meters.filter(pk__in=typed or list(sheet))), min(Period.month(month).last, today)))
        if not typed:
            return None
        readings = _typed_readings(request, rows, filters.cleaned_data.get("kind") or Reading.Kind.OPERATOR, today)
        return None if any(row.error for row in rows) else _store(request, readings)

    if response := confirming(request, read_and_store):
        return response
    if typed:
        messages.error(request, _("Nothing was saved. Mend the marked rows."))
    held = Button(_("Held readings"), url_of(Reading, state="held"), "pause_circle")
    return show(
        request,
        _("Reading sheet"),
        buttons=[held],
        filters=filters,
        template="customers/sheet.html",
        rows=rows,
        sheet=sheet,
    )


def _rows(meters: list[Meter], last_day: date) -> list[Row]:
    pasts = pasts_of(meters, since=last_day)
    rows = []
    for meter in meters:
        day, value, _rolled_over = pasts[meter.pk].before(last_day + DAY)
        rows.append(Row(meter, max(day, meter.installed_on), value, min(last_day, meter.point.end_date or date.max)))
    return rows


def _typed_readings(request: HttpRequest, rows: list[Row], kind: str, today: date) -> list[Reading]:
    readings = {}
    for row in rows:
        row.value, row.day = (request.POST.get(f"{name}-{row.meter.pk}", "").strip() for name in ("value", "day"))
        if row.value:
            try:
                reading = Reading(
                    meter=row.meter, date=DayField().clean(row.day), value=DialField().clean(row.value), kind=kind
                )
                reading.clean()
                check_not_in_future(reading, today)
                readings[reading.meter_id, reading.date] = row, reading
            except forms.ValidationError as error:
                row.error = " ".join(error.messages)
    stored = Reading.objects.filter(meter__in=[key[0] for key in readings], date__in={key[1] for key in readings})
    for each in stored:
        repeated = readings.pop((each.meter_id, each.date), None)
        if repeated and repeated[1].value != each.value:
            repeated[0].error = str(_("The meter already has a reading for that day."))
    return [reading for _row, reading in readings.values()]


def _store(request: HttpRequest, readings: list[Reading]) -> HttpResponse:
    watch = Watch(readings)
    add_readings(readings, user=request.user)
    require_confirmation(request, watch.effects())
    if held := sum(bool(reading.hold) for reading in readings):
        messages.warning(request, _("Held for review: %(count)s.") % {"count": held})
    return done(request, _("Readings saved: %(count)s.") % {"count": len(readings)}, request.get_full_path())
