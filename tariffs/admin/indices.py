from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any

from django.contrib import admin
from django.db.models import Max
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from common.admin.base import column
from common.admin.blocks import Block, Button, Note, figure, link, link_to, url_of
from common.admin.charts import line_chart
from common.admin.transfers import TransferAdmin
from common.admin.watching import WatchedAdmin
from common.days import DAY, Period
from common.money import trimmed
from common.polish import formatting
from tariffs import index_checks
from tariffs.indices import days_of
from tariffs.models import IndexValue

CHARTS, CHARTED, FAULTS_SHOWN = 3, 366 * DAY, 5


def _figure(value: Decimal | None, places: int) -> Any:
    return None if value is None else figure(formatting.number(trimmed(value, places)))


def _faults(code: str, values: list[IndexValue]) -> Iterable[Note]:
    if gaps := list(index_checks.gaps(values))[-FAULTS_SHOWN:]:
        links = [
            link(url_of(IndexValue, "add", index=code, date=formatting.day(gap.first)), formatting.period(gap))
            for gap in gaps
        ]
        yield Note(_("Index %(index)s lacks these days:") % {"index": code}, "warn", links)
    if jumps := list(index_checks.jumps(values))[-FAULTS_SHOWN:]:
        yield Note(
            _("Mend these values, or tick “checked”:"), "warn", [link_to(new, new.jump_from(old)) for old, new in jumps]
        )


def _by_day(values: list[IndexValue]) -> dict[date, Decimal]:
    recent = (each for each in values if each.date > values[-1].date - CHARTED)
    return {
        day: each.value
        for each in recent
        for day in (days_of(Period.month(each.date)) if each.is_monthly else [each.date])
    }


@admin.register(IndexValue)
class IndexValueAdmin(WatchedAdmin, TransferAdmin):
    import_kind = "index_values"
    add_label = _("Add an index value")
    intro = _("Only price lists with an index need these: a value for each day, or one for a whole month.")
    list_display = ["index", "when", "shown_value", "shown_volume"]
    list_filter = ["index"]
    search_fields = ["index"]

    when = column(_("date"), lambda record: record.when, order="date")
    shown_value = column(_("value (zł/MWh)"), lambda record: _figure(record.value, 2))
    shown_volume = column(_("volume (MWh)"), lambda record: _figure(record.volume, 0))

    def list_pieces(self, request: HttpRequest) -> Iterable[Block | Button]:
        yield from super().list_pieces(request)
        latest = IndexValue.objects.values_list("index").annotate(last=Max("date")).order_by("-last", "index")
        chosen = latest.filter(index=request.GET["index"]) if "index" in request.GET else latest
        for place, (code, _last) in enumerate(chosen):
            values = index_checks.values_of(code)
            yield from _faults(code, values)
            if place < CHARTS:
                yield line_chart(code, _by_day(values), "zł/MWh")
