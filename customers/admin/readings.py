from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from common.admin.base import column, searched, section
from common.admin.blocks import Block, Button, Grid, Note, badge, figure, link_to, record_url, url_of
from common.admin.filters import seller_filter, state_filter
from common.admin.pages import download, go_back, page
from common.admin.transfers import TransferAdmin, import_view
from common.admin.watching import WrittenAdmin, confirming, require_confirmation
from common.consequences import ImpactCheck
from common.db import counting
from common.importing import exporter
from common.polish.formatting import day, number
from common.polish.wording import say
from common.tables import cells
from customers import readings
from customers.admin.dial_field import DialField
from customers.admin.sheet import sheet_view
from customers.models import Meter, Reading
from customers.plausibility import pasts_of, screen

LATEST_SHOWN = 6


def state_of(reading: Reading) -> Any:
    if reading.hold:
        return format_html("{} {}", badge(reading.get_hold_display(), "warn"), say(reading.hold_reason))
    return badge(_("accepted"), "good")


def readings_grid(found: QuerySet[Reading], more_url: str) -> Grid:
    rows = [
        [link_to(each, day(each.date)), each.meter.serial, each.get_kind_display(), state_of(each), number(each.value)]
        for each in found.select_related("meter")[:LATEST_SHOWN]
    ]
    head = [_("Date"), _("Meter"), _("Read by"), _("State"), _("Reading (m³)")]
    return Grid(_("Latest readings"), head, rows, 1, empty=_("None yet."), more_url=more_url if rows else "")


class ReadingForm(forms.ModelForm):
    value = DialField(label=_("Reading (m³)"))


@admin.register(Reading)
class ReadingAdmin(WrittenAdmin, TransferAdmin):
    writer_class = readings.ReadingWriter
    import_kind = "readings"
    form = ReadingForm
    add_label = _("Add a reading")
    list_display = ["date", "meter", "point", "dial", "kind", "state"]
    list_select_related = ["meter__point"]
    list_filter = [
        state_filter(held=(_("held"), ~Q(hold="")), accepted=(_("accepted"), Q(hold=""))),
        seller_filter(Reading),
        "kind",
    ]
    search_fields = ["meter__serial", "meter__point__search_text", "meter__point__customer__search_text"]
    autocomplete_fields = ["meter"]
    actions = ["accept_selected"]
    change_form_before_template = "customers/reading_hint.html"
    fieldsets = [
        section(None, "meter date value kind"),
        section(_("More"), "conversion_factor max_hourly_kwh max_hourly_m3 rolled_over", folded=True),
    ]

    point = column(
        _("delivery point"),
        lambda reading: f"{reading.meter.point.code}, {reading.meter.point.contract_on(reading.date).customer.name}",
    )
    dial = column(_("reading (m³)"), lambda reading: figure(number(reading.value)))
    state = column(_("state"), state_of)

    class Media:
        js = ["gazownik/reading-hint.js"]

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).prefetch_related("meter__point__contracts__customer")

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        return lookup == "meter__point" or super().lookup_allowed(lookup, value, request)

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        """A rare word is found sooner among the meters, a common one among the latest readings."""
        fields = [name.removeprefix("meter__") for name in self.search_fields]
        meters = searched(Meter.objects.order_by(), fields, search_term.split())
        if search_term and (keys := counting.keys_if_few(meters)) is not None:
            return queryset.filter(meter__in=keys), False
        # The word is known to be common, so the base class need not ask again.
        return searched(queryset, self.search_fields, search_term.split()), False

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["meter"] if obj else []

    def after_change(self, request: HttpRequest, record: Reading) -> None:
        readings.recheck_held_readings([record.meter_id], besides=[record.pk])

    def response_post_save_add(self, request: HttpRequest, obj: Reading) -> HttpResponse:
        return redirect(record_url(obj)) if obj.hold else super().response_post_save_add(request, obj)

    def response_post_save_change(self, request: HttpRequest, obj: Reading) -> HttpResponse:
        return redirect(record_url(obj)) if obj.hold else super().response_post_save_change(request, obj)

    def list_pieces(self, request: HttpRequest) -> Iterable[Block | Button]:
        yield from super().list_pieces(request)
        yield Button(_("Reading sheet"), url_of(Reading, "sheet"), "table_rows")
        yield Button(_("Recorder file"), url_of(Reading, "recorder"), "timer")

    def record_pieces(self, request: HttpRequest, record: Reading) -> Iterable[Block | Button]:
        if record.hold == Reading.Hold.FALL:
            advice = _("Mend the value or delete the reading. If the dial passed zero, tick that under “More”.")
            yield Note(_("This reading is held and is not billed."), "warn", [say(record.hold_reason), advice])
        elif record.hold:
            yield Note(_("This reading is held and is not billed."), "warn", [say(record.hold_reason)])
            yield Button(_("Accept the reading"), record_url(record, "accept"), "check", primary=True)
        yield Button(_("Go to the point"), record_url(record.meter.point), "location_on")

    @admin.action(description=_("Accept the selected readings"), permissions=["change"])
    def accept_selected(self, request: HttpRequest, queryset: QuerySet[Reading]) -> Any:
        def act() -> None:
            watch = ImpactCheck(list(queryset.exclude(hold="")))
            accepted, falls = readings.accept(queryset)
            require_confirmation(request, watch.effects())
            messages.success(request, _("Readings accepted: %(count)s.") % {"count": accepted})
            if falls:
                messages.warning(request, _("Falls cannot be accepted, only mended: %(count)s.") % {"count": falls})

        return confirming(request, act)

    @page("<int:pk>/accept/", permission="change", post_only=True)
    def accept(self, request: HttpRequest, reading: Reading) -> HttpResponse:
        return self.accept_selected(request, Reading.objects.filter(pk=reading.pk)) or go_back(request)

    @page("find/", permission="view")
    def find(self, request: HttpRequest) -> HttpResponse:
        """A meter's reading of one day; its list if that day has none, as for a meter's first and final states."""
        try:
            meter, on = int(request.GET.get("meter", "")), cells.day(request.GET.get("date", ""))
        except ValueError:
            return redirect(url_of(Reading))
        reading = self.get_queryset(request).filter(meter=meter, date=on).first()
        return redirect(record_url(reading) if reading else url_of(Reading, meter=meter))

    @page("recorder/", permission="add change")
    def recorder(self, request: HttpRequest) -> HttpResponse:
        return import_view(
            request, "recorder", after=url_of(Reading), template_url=url_of(Reading, "recorder_template")
        )

    @page("recorder/template/", permission="add change")
    def recorder_template(self, request: HttpRequest) -> HttpResponse:
        return download(exporter.template("recorder"), "recorder.xlsx")

    @page("sheet/", permission="add")
    def sheet(self, request: HttpRequest) -> HttpResponse:
        return sheet_view(request)

    @page("hint/", permission="view")
    def hint(self, request: HttpRequest) -> HttpResponse:
        """What the form shows while a reading is typed."""
        key = request.GET.get("meter", "")
        meter = Meter.objects.filter(pk=key).first() if key.isdecimal() else None
        return JsonResponse(_hint(meter, request.GET) if meter else {"lines": [], "warning": ""})


def _hint(meter: Meter, typed: Any) -> dict[str, Any]:
    try:
        on = cells.day(typed.get("date", ""))
    except ValueError:
        on = timezone.localdate()
    past = pasts_of([meter], since=on)[meter.pk]
    before = past.before(on)
    if before[0] >= meter.installed_on and before[0] != meter.removed_on and not meter.readings.filter(date=before[0]):
        return {"lines": [], "warning": ""}  # those days are another seller's
    lines = [
        f"{meter.point.code}, {meter.point.contract_on(on).customer.name}",
        _("Previous reading: %(value)s m³ on %(day)s.")
        % {"value": number(before[1]), "day": day(max(before[0], meter.installed_on))},
    ]
    try:
        reading = Reading(
            meter=meter, date=on, value=DialField().clean(typed.get("value", "")), rolled_over="rolled_over" in typed
        )
        reading.clean()
    except forms.ValidationError:
        return {"lines": lines, "warning": ""}
    screen([reading])
    used = past.use(before, (on, reading.value, reading.rolled_over))
    if used is not None:
        lines.append(
            _("Use since then: %(m3)s m³ (days: %(days)s).") % {"m3": number(used), "days": (on - before[0]).days}
        )
    if not reading.hold or meter.readings.filter(date=on, value=reading.value, hold="").exists():
        return {"lines": lines, "warning": ""}
    return {"lines": lines, "warning": _("This reading would be held. %(cause)s") % {"cause": say(reading.hold_reason)}}
