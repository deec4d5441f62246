from collections.abc import Iterable
from typing import Any

from django.contrib import admin
from django.db.models import F, Prefetch
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common import access
from common.admin.base import column, section
from common.admin.blocks import Block, Button, Facts, Grid, Note, figure, link_to, url_of
from common.admin.filters import seller_filter
from common.admin.pages import done
from common.admin.watching import WatchedAdmin
from common.polish.formatting import number, plain
from customers.admin.contracts import TermsInline, WithTermsAdmin, timeline
from customers.admin.readings import readings_grid
from customers.contracts.saving import ContractChange
from customers.contracts.terms import capacity_changes_in_mid_year, group_on, missing_distribution
from customers.models import Contract, Meter, OverrunWaiver, Point, Reading, Terms
from customers.resources import DATES
from tariffs.catalogue import price_lists

PLACE = ["code", "street", "postal_code", "city", "calorific_area", "gas"]


class LatestTerms(TermsInline):
    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).filter(contract__start_date=F("point__start_date"))


@admin.register(Point)
class PointAdmin(WithTermsAdmin):
    """The form edits the place and its latest contract."""

    import_kind = "points"
    add_label = _("Add a point")
    list_display = ["code", "holder", "place", "tariff", "capacity", "billed"]
    list_filter = [seller_filter(Point)]
    search_fields = ["search_text", "customer__search_text"]
    autocomplete_fields = ["customer"]
    inlines = [LatestTerms]
    history_parts = [Contract]
    panels_first = True
    fieldsets = [
        section(_("Details"), "customer", *PLACE, "start_date end_date"),
        section(_("Billing cycle, and more"), *DATES[1:], "has_recorder", folded=True),
    ]

    holder = column(_("customer"), lambda point: point.holder)
    billed = column(
        _("billed until"),
        lambda point: max(filter(None, (each.billed_until for each in point.contracts.all())), default=None),
    )
    place = column(_("address"), lambda point: f"{point.street}, {point.city}")

    def get_queryset(self, request: HttpRequest) -> Any:
        terms = Prefetch("contracts__terms", Terms.objects.select_related("tariff"))
        return super().get_queryset(request).prefetch_related("contracts__customer", terms)

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        is_another_sellers = obj and not access.may_change(obj, request.user)
        return [(_("Details"), {"fields": PLACE})] if is_another_sellers else self.fieldsets

    def get_inlines(self, request: HttpRequest, obj: Any = None) -> Any:
        return [] if obj and not access.may_change(obj, request.user) else self.inlines

    def change_of(self, record: Point) -> ContractChange:
        return ContractChange(record.as_contract(), with_point=True)

    def _current(self, point: Point) -> Terms | None:
        contract = point.contract_on(today := timezone.localdate())
        return contract.terms_on(min(today, contract.days.last))

    @admin.display(description=_("tariff"))
    def tariff(self, point: Point) -> Any:
        return (terms := self._current(point)) and terms.tariff

    @admin.display(description=_("capacity (kWh/h)"))
    def capacity(self, point: Point) -> Any:
        return (terms := self._current(point)) and figure(number(terms.capacity))

    def response_add(self, request: HttpRequest, obj: Point, post_url_continue: Any = None) -> HttpResponse:
        if "_save" not in request.POST:
            return super().response_add(request, obj, post_url_continue)
        return done(request, _("The point is saved. Next, add its meter."), _add_meter_url(obj))

    def list_pieces(self, request: HttpRequest) -> Iterable[Block | Button]:
        yield from super().list_pieces(request)
        yield Button(_("Changes of terms"), url_of(Terms), "history_edu")
        yield Button(_("Waived overruns"), url_of(OverrunWaiver), "money_off")

    def record_pieces(self, request: HttpRequest, record: Point) -> Iterable[Block | Button]:
        contract, meters = record.contract_on(timezone.localdate()), list(record.meters.order_by("-installed_on"))
        working = [meter for meter in meters if not meter.removed_on]
        if working:
            yield Button(_("Add a reading"), url_of(Reading, "add", meter=working[0].pk), "speed", primary=True)
        else:
            yield Note(_("This point has no working meter."), "warn")
        yield Button(_("Add a meter"), _add_meter_url(record), "add")
        yield Button(_("Change terms from a date"), url_of(Terms, "add", point=record.pk), "history_edu")
        for day in capacity_changes_in_mid_year(contract):
            text = _(
                "The capacity changes on %(day)s, not at the start of a contract year (1 October). "
                "It will be billed from that day, so check that the contract allows it."
            )
            yield Note(text % {"day": plain(day)}, "warn")
        if terms := self._current(record):
            if terms.distribution_tariff_id:
                address = url_of(OverrunWaiver, "add", point=record.pk)
                yield Button(_("Waive an overrun"), address, "money_off")
            tariffs = price_lists([terms.tariff_id])
            if warning := missing_distribution(terms, contract, tariffs):
                yield Note(warning, "warn")
            group = group_on(terms, tariffs, timezone.localdate())
            yield Facts(
                "",
                [
                    (_("Customer"), link_to(contract.customer)),
                    (_("Tariff and group"), f"{terms.tariff}, {group or '?'}"),
                    (_("Capacity"), f"{number(terms.capacity)} kWh/h"),
                    (_("Billed until"), plain(contract.billed_until or contract.billed_through or "–")),
                ],
            )
        yield timeline(record)
        rows = [[link_to(meter), plain(meter.installed_on), plain(meter.removed_on or "")] for meter in meters]
        yield Grid(_("Meters"), [_("Meter"), _("Installed on"), _("Removed on")], rows, empty=_("None yet."))
        yield readings_grid(Reading.objects.filter(meter__in=meters), url_of(Reading, meter__point=record.pk))


def _add_meter_url(point: Point) -> str:
    first = {} if point.meters.exists() else {"installed_on": plain(point.start_date)}
    return url_of(Meter, "add", point=point.pk, **first)


@admin.register(OverrunWaiver)
class OverrunWaiverAdmin(WatchedAdmin):
    add_label = _("Waive an overrun")
    list_display = ["__str__", "reason"]
    list_select_related = ["point"]
    autocomplete_fields = ["point"]
