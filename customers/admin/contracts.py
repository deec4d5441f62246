from collections.abc import Iterable, Sequence
from datetime import date
from functools import partial
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from unfold.forms import PaginationInlineFormSet

from common.admin.base import FormInline, column, section
from common.admin.blocks import Block, Button, Grid, Note, Partial, link_to, record_url, url_of
from common.admin.filters import seller_filter, state_filter
from common.admin.pages import done, page, show
from common.admin.transfers import TransferAdmin
from common.admin.watching import WrittenAdmin, report
from common.days import DAY, Period
from common.polish import formatting
from common.writing import Mistake
from customers.contracts.gaps import about_to_end, awaits_final_bill, vacancies
from customers.contracts.saving import ContractChange, ContractWriter
from customers.models import Contract, Point, Terms
from customers.models.contract import in_force_in
from customers.resources import DATES, SPECIAL_TERMS, TERMS
from tariffs.admin.doubts import ask_about_prices, ask_about_records
from tariffs.price_doubts import doubts_about, rates_of

VACANCIES_SHOWN = 500
TERMS_FIELDSETS = [
    section(None, "valid_from", *TERMS, "annual_kwh distribution_tariff"),
    section(_("Special terms"), "group distribution_group", *SPECIAL_TERMS, folded=True),
]


class TermsFormSet(PaginationInlineFormSet):
    def __init__(self, *args: Any, find_mistakes: Any = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.find_mistakes = find_mistakes

    def terms(self, *, dropped: bool) -> list[Terms]:
        rows = [form for form in self.forms if getattr(form, "cleaned_data", {}).get("DELETE", False) == dropped]
        return [form.instance for form in rows if (form.instance.pk if dropped else form.has_changed())]

    def clean(self) -> None:
        if self.find_mistakes and not any(self.errors):
            for mistake in self.find_mistakes(self):
                if not any(form.instance is mistake.record for form in self.forms):
                    raise forms.ValidationError(mistake.error.messages)
                report([mistake], self.forms)


class TermsInline(FormInline):
    model = Terms
    formset = TermsFormSet
    min_num = 1
    fieldsets = TERMS_FIELDSETS


class WithTermsAdmin(WrittenAdmin, TransferAdmin):
    """A contract's form, with its terms below. Each of the two shows its own mistakes."""

    writer_class = ContractWriter

    def change_of(self, record: Any) -> ContractChange:
        return ContractChange(record)

    def item_of(self, record: Any, formsets: Sequence[Any] = ()) -> ContractChange:
        change = self.change_of(record)
        for formset in formsets:
            change.terms, change.dropped = formset.terms(dropped=False), formset.terms(dropped=True)
        return change

    def mistakes(self, request: HttpRequest, record: Any) -> list[Mistake]:
        found = [each for each in super().mistakes(request, record) if not isinstance(each.record, Terms)]
        record.is_sound = not found
        return found

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        ask_about_records(request, [terms for formset in formsets for terms in formset.terms(dropped=False)])
        super().save_related(request, form, formsets, change)

    def _mistakes_in_terms(self, request: HttpRequest, formset: Any) -> list[Mistake]:
        is_sound = getattr(formset.instance, "is_sound", False)
        return self.writer(request).mistakes([self.item_of(formset.instance, [formset])]) if is_sound else []

    def get_formset_kwargs(self, request: HttpRequest, *args: Any) -> dict[str, Any]:
        return {
            **super().get_formset_kwargs(request, *args),
            "find_mistakes": partial(self._mistakes_in_terms, request),
        }


_STATES = {
    "in_force": (_("in force"), lambda request: in_force_in(Period(timezone.localdate(), timezone.localdate()))),
    "ending": (_("about to end"), lambda request: about_to_end(timezone.localdate())),
    "ended": (_("ended"), lambda request: Q(end_date__lt=timezone.localdate())),
    "final": (_("a household's final bill is due"), lambda request: awaits_final_bill(timezone.localdate())),
}


@admin.register(Contract)
class ContractAdmin(WithTermsAdmin):
    import_kind = "contracts"
    add_label = _("Add a contract")
    intro = _("For a new tenant or seller, use “Hand over” on the point's page.")
    list_display = ["code", "place", "holder", "start_date", "end_date", "billed_until"]
    list_select_related = ["point", "customer"]
    list_filter = [state_filter(**_STATES), seller_filter(Contract)]
    ordering = ["code"]
    search_fields = ["code", "customer__search_text"]
    autocomplete_fields = ["point", "customer"]
    inlines = [TermsInline]
    fieldsets = [
        section(None, "point customer start_date end_date"),
        section(_("More"), "code", *DATES[1:], folded=True),
    ]

    place = column(_("delivery point"), lambda contract: link_to(contract.point))
    holder = column(_("customer"), lambda contract: contract.customer.name)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["point"] if obj else []

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        if Contract._base_manager.filter(point=objs[0].point_id).count() == 1:
            return [], {}, set(), [_("It is the point's only contract.")]
        return super().get_deleted_objects(objs, request)

    def list_pieces(self, request: HttpRequest) -> Iterable[Block | Button]:
        yield from super().list_pieces(request)
        yield Button(_("Vacant points with use"), url_of(Contract, "vacant"), "door_open")

    def record_pieces(self, request: HttpRequest, record: Contract) -> Iterable[Block | Button]:
        yield Button(_("Go to the point"), record_url(record.point), "location_on")
        yield Button(_("Go to the customer"), record_url(record.customer), "business")

    @page("vacant/", permission="view")
    def vacant(self, request: HttpRequest) -> HttpResponse:
        rows = []
        for each in vacancies()[:VACANCIES_SHOWN]:
            last, state = each.after, _("a new contract has begun") if each.is_over else _("still vacant")
            whose = [link_to(last.point), last.point.address, link_to(last, last.customer.name)]
            rows.append([*whose, formatting.period(each.days), state, formatting.number(each.m3)])
        head = [_("Point"), _("Address"), _("Last customer"), _("Period"), _("State"), _("Use (m³)")]
        about = _("This gas passed under no contract and is billed to nobody. If someone took it, add their contract.")
        return show(request, _("Vacant points with use"), [Note(about, "plain"), Grid("", head, rows, 1, _("None."))])


def timeline(point: Point) -> Block:
    """The contracts and the days between them, each as wide as it is long. An open end reaches today."""
    today, stretches, reached = timezone.localdate(), [], date.max
    for contract in point.contracts.all():
        if reached < contract.start_date:
            gap = Period(reached, contract.start_date - DAY)
            stretches.append({"days": gap.days, "words": formatting.period(gap)})
        days = Period(contract.start_date, contract.end_date or max(today, contract.start_date))
        name, is_now = link_to(contract, contract.customer.name), today in contract.days
        stretches.append({"days": days.days, "words": contract.days_in_words, "name": name, "is_now": is_now})
        reached = days.last + DAY if days.last < date.max else date.max
    if reached <= today:
        stretches.append(
            {"days": (today - reached).days + 1, "words": _("from %(day)s") % {"day": formatting.day(reached)}}
        )
    return Partial("customers/timeline.html", {"stretches": stretches})


@admin.register(Terms)
class TermsAdmin(WrittenAdmin, TransferAdmin):
    """The changes during contracts. The terms that a contract starts with are edited with it."""

    import_kind = "terms"
    writer_class = ContractWriter
    add_label = _("Change terms from a date")
    list_display = ["point", "valid_from", "tariff", "capacity", "price_kind"]
    list_select_related = ["point", "tariff"]
    search_fields = ["point__search_text"]
    autocomplete_fields = ["point"]
    fieldsets = [section(None, "point", *TERMS_FIELDSETS[0][1]["fields"]), TERMS_FIELDSETS[1]]

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).exclude(valid_from=None)

    def item_of(self, record: Terms, formsets: Sequence[Any] = ()) -> ContractChange:
        return ContractChange(record.placed().contract, [record])

    def get_form(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        form = super().get_form(request, *args, **kwargs)
        if day := form.base_fields.get("valid_from"):
            day.required, day.help_text = True, _("The first day of the new terms.")
        return form

    def save_model(self, request: HttpRequest, obj: Terms, form: Any, change: bool) -> None:
        before = Terms.objects.filter(pk=obj.pk).first() or obj.placed().contract.terms_on(obj.valid_from or date.min)
        ask_about_prices(request, doubts_about(obj, rates_of(before)))

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        point = request.GET.get("point", "")
        latest = Terms.objects.filter(point=int(point)).last() if point.isdecimal() else None
        return forms.model_to_dict(latest, exclude=["id", "valid_from"]) if latest else {}

    def response_add(self, request: HttpRequest, obj: Terms, post_url_continue: Any = None) -> HttpResponse:
        return done(request, _("The new terms are saved."), record_url(obj.point))
