from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Prefetch
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from unfold.forms import PaginationInlineFormSet

from common.admin.base import FormInline
from common.admin.blocks import Block, Button, Facts, Grid, Note, figure, link_to, record_url, url_of
from common.admin.filters import seller_filter
from common.admin.pages import done
from common.admin.transfers import TransferAdmin
from common.admin.watching import WatchedAdmin
from common.formatting import number, plain
from customers.admin.readings import readings_grid
from customers.contracts import capacity_changes_in_mid_year, check_terms, group_on, missing_distribution
from customers.models import Meter, OverrunWaiver, Point, Reading, Terms
from customers.resources import FURTHER_TERMS, TERMS
from tariffs.catalogue import price_lists

TERMS_FIELDSETS = [
    (
        None,
        {"fields": ["valid_from", *TERMS, "annual_kwh", "group", "distribution_tariff", "distribution_group"]},
    ),
    (
        _("Special terms"),
        {
            "classes": ["collapse"],
            "fields": [
                "heating_share",
                "exemption_ground",
                "second_tariff",
                "second_share",
                "offer",
                "individual_price",
                "individual_heating_price",
                "calorific_instrument",
            ],
        },
    ),
]


def _check(form: Any, point: Point) -> None:
    try:
        check_terms(form.instance, point, price_lists())
    except forms.ValidationError as error:
        form.add_error(None, error)


class TermsFormSet(PaginationInlineFormSet):
    def clean(self) -> None:
        super().clean()
        kept = [
            form for form in self.forms if form.is_valid() and form.cleaned_data and not form.cleaned_data.get("DELETE")
        ]
        if any(self.errors) or not (self.instance.customer_id and self.instance.start_date):
            return
        if sum(form.instance.valid_from is None for form in kept) != 1:
            raise forms.ValidationError(
                _("Exactly one set of terms must have no date: the one the contract starts with.")
            )
        for form in kept:
            _check(form, self.instance)


class TermsInline(FormInline):
    model = Terms
    formset = TermsFormSet
    min_num = 1
    fieldsets = TERMS_FIELDSETS


@admin.register(Point)
class PointAdmin(WatchedAdmin, TransferAdmin):
    import_kind = "points"
    add_label = _("Add a point")
    list_display = ["code", "customer", "place", "tariff", "capacity", "billed_until"]
    list_filter = [seller_filter(Point)]
    list_select_related = ["customer"]
    search_fields = ["search_text", "customer__search_text"]
    autocomplete_fields = ["customer"]
    inlines = [TermsInline]
    panels_first = True
    fieldsets = [
        (_("Details"), {"fields": ["customer", "code", "street", "postal_code", "city", "calorific_area"]}),
        (
            _("Contract"),
            {
                "fields": [
                    "start_date",
                    "end_date",
                    "billed_through",
                    "cycle_months",
                    "monthly_forecasts",
                    "has_recorder",
                ]
            },
        ),
    ]

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).prefetch_related(Prefetch("terms", Terms.objects.select_related("tariff")))

    def _current(self, point: Point) -> Terms | None:
        return point.terms_on(min(timezone.localdate(), point.end_date or timezone.localdate()))

    @admin.display(description=_("address"))
    def place(self, point: Point) -> str:
        return f"{point.street}, {point.city}"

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
        meters = list(record.meters.order_by("-installed_on"))
        working = [meter for meter in meters if not meter.removed_on]
        if working:
            yield Button(
                _("Add a reading"), url_of(Reading, "add", meter=working[0].pk), "speed", "customers.add_reading"
            )
        else:
            yield Note(_("This point has no working meter."), "warn")
        yield Button(_("Add a meter"), _add_meter_url(record), "add", "customers.add_meter")
        yield Button(
            _("Change terms from a date"), url_of(Terms, "add", point=record.pk), "history_edu", "customers.add_terms"
        )
        for day in capacity_changes_in_mid_year(record):
            text = _(
                "The capacity changes on %(day)s, not at the start of a contract year (1 October). "
                "It will be billed from that day, so check that the contract allows it."
            )
            yield Note(text % {"day": plain(day)}, "warn")
        if terms := self._current(record):
            if terms.distribution_tariff_id:
                address = url_of(OverrunWaiver, "add", point=record.pk)
                yield Button(_("Waive an overrun"), address, "money_off", "customers.add_overrunwaiver")
            tariffs = price_lists([terms.tariff_id])
            if warning := missing_distribution(terms, record, tariffs):
                yield Note(warning, "warn")
            group = group_on(terms, tariffs, timezone.localdate())
            yield Facts(
                "",
                [
                    (_("Customer"), link_to(record.customer)),
                    (_("Tariff and group"), f"{terms.tariff}, {group or '?'}"),
                    (_("Capacity"), f"{number(terms.capacity)} kWh/h"),
                    (_("Billed until"), plain(record.billed_until or record.billed_through or "–")),
                ],
            )
        rows = [[link_to(meter), plain(meter.installed_on), plain(meter.removed_on or "")] for meter in meters]
        yield Grid(_("Meters"), [_("Meter"), _("Installed on"), _("Removed on")], rows, empty=_("None yet."))
        yield readings_grid(Reading.objects.filter(meter__in=meters), url_of(Reading, meter__point=record.pk))


def _add_meter_url(point: Point) -> str:
    first = {} if point.meters.exists() else {"installed_on": plain(point.start_date)}
    return url_of(Meter, "add", point=point.pk, **first)


class TermsForm(forms.ModelForm):
    def _post_clean(self) -> None:
        super()._post_clean()  # type: ignore[misc]
        if not self.errors:
            _check(self, self.instance.point)


@admin.register(Terms)
class TermsAdmin(WatchedAdmin, TransferAdmin):
    """The changes during contracts. The terms that a contract starts with are edited on its point."""

    import_kind = "terms"
    form = TermsForm
    add_label = _("Change terms from a date")
    list_display = ["point", "valid_from", "tariff", "capacity", "price_kind"]
    list_select_related = ["point", "tariff"]
    search_fields = ["point__search_text"]
    autocomplete_fields = ["point"]
    fields = ["point", "valid_from", *TERMS, *FURTHER_TERMS]

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).exclude(valid_from=None)

    def get_form(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        form = super().get_form(request, *args, **kwargs)
        if day := form.base_fields.get("valid_from"):
            day.required, day.help_text = True, _("The first day of the new terms.")
        return form

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        point = request.GET.get("point", "")
        latest = Terms.objects.filter(point=int(point)).last() if point.isdecimal() else None
        return forms.model_to_dict(latest, exclude=["id", "valid_from"]) if latest else {}

    def response_add(self, request: HttpRequest, obj: Terms, post_url_continue: Any = None) -> HttpResponse:
        return done(request, _("The new terms are saved."), record_url(obj.point))


@admin.register(OverrunWaiver)
class OverrunWaiverAdmin(WatchedAdmin):
    add_label = _("Waive an overrun")
    list_display = ["__str__", "reason"]
    list_select_related = ["point"]
    autocomplete_fields = ["point"]
