import re
from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.html import escape
from django.utils.text import capfirst, slugify
from django.utils.translation import gettext_lazy as _
from unfold.forms import PaginationInlineFormSet

from common import access
from common.admin import uploads
from common.admin.base import FormInline, TableInline, column, section
from common.admin.blocks import Block, Button, Note, badge, record_url, url_of
from common.admin.forms import AmountField, DayField, NumberField, StyledForm, UploadField
from common.admin.pages import asking, done, page, posted
from common.admin.watching import WatchedAdmin, confirmed, require_confirmation
from common.consequences import ImpactCheck
from common.errors import Refusal
from common.polish import formatting
from common.polish.text import fold
from common.tables.decoding import decode
from tariffs.admin.doubts import ask_about_prices
from tariffs.catalogue import in_force
from tariffs.files import BUILT_IN, read_tariff
from tariffs.models import Seller, Tariff, TariffBonifikata, TariffCharge, TariffFee, TariffGroup, TariffVersion
from tariffs.models import tariff as parts
from tariffs.price_doubts import doubts_about_groups, last_rates, rates_of
from tariffs.versions import copy_version, replace_parts, start_tariff, store_tariff
from tariffs.wage_table import AVERAGE_WAGES, items_from_wage


class LoadForm(StyledForm):
    seller = forms.ModelChoiceField(
        Seller.objects.all(), label=_("Seller"), required=False, help_text=_("Not needed for a distribution tariff.")
    )
    built_in = forms.ChoiceField(
        label=_("Built-in tariff"), required=False, choices=[("", "–"), *zip(BUILT_IN, BUILT_IN, strict=True)]
    )
    file = UploadField(label=_("Or a tariff file (TOML)"), required=False, max_mb=1)


class NewForm(StyledForm):
    seller = forms.ModelChoiceField(
        Seller.objects.all(), label=_("Seller"), required=False, help_text=_("Not needed for a distribution tariff.")
    )
    kind = forms.ChoiceField(label=_("Kind"), choices=Tariff.Kind.choices, initial=Tariff.Kind.SALE)
    name = forms.CharField(label=_("Name"), max_length=120, initial="Cennik", help_text=_("Printed on invoices."))
    code = forms.CharField(label=_("Code"), max_length=40, required=False, help_text=_("Empty: taken from the name."))
    valid_from = DayField(label=_("Valid from"))
    group = forms.CharField(label=_("Group"), max_length=20, initial="W", required=False)
    price_exempt, price_heating, subscription = (
        NumberField(label=capfirst(label), required=False, min_value=0, max_digits=11, decimal_places=5)
        for label in (_("exempt price (gr/kWh)"), _("heating price (gr/kWh)"), _("subscription (zł a month)"))
    )
    sections = [
        section(_("Price list"), "seller name valid_from"),
        section(_("Net prices, the same for every customer"), "price_exempt price_heating subscription"),
        section(_("More"), "kind code group", folded=True),
    ]

    def clean(self) -> dict[str, Any]:
        """The arguments of `start_tariff`."""
        typed = dict(self.cleaned_data)
        rates = {name: typed.pop(name, None) for name in ("price_exempt", "price_heating", "subscription")}
        group = TariffGroup(code=typed.pop("group", "") or "W", **rates)
        if rates_of(group) and not self.errors:
            group.check_rates(typed["kind"])
            typed["groups"] = [group]
        return typed | {"code": typed.get("code") or slugify(fold(typed.get("name", "")))[:40] or "cennik"}


class CopyForm(StyledForm):
    name = forms.CharField(label=_("Name of the new version"), max_length=120)
    valid_from = DayField(label=_("Valid from"))


class WageForm(StyledForm):
    wage = AmountField(label=_("Last year's average wage (zł)"), min_value=1)


def _asked_seller(request: HttpRequest) -> Any:
    """Or the only one."""
    sellers = Seller.objects.all()[:2]
    return request.GET.get("seller") or (sellers[0] if len(sellers) == 1 else None)


def _kept(formset: Any) -> list[Any]:
    return [form for form in formset.forms if form.is_valid() and form.cleaned_data and not form.cleaned_data["DELETE"]]


class GroupFormSet(PaginationInlineFormSet):
    def clean(self) -> None:
        super().clean()
        kept = _kept(self)
        for form in kept:
            try:
                form.instance.check_rates(self.instance.tariff.kind)
            except forms.ValidationError as error:
                form.add_error(None, error)
        if not kept and not any(self.errors):
            raise forms.ValidationError(_("A tariff needs at least one group."))


class GroupInline(FormInline):
    model = TariffGroup
    formset = GroupFormSet

    template = "tariffs/groups.html"
    extra = 1

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        """The grid's columns, and what is folded under each row."""
        if obj and obj.tariff.kind == Tariff.Kind.DISTRIBUTION:
            return [section(None, "code", *parts.DISTRIBUTION_RATES), section(_("Limits"), *parts.GROUP_LIMITS)]
        rare = section(_("Limits, or a price from an index"), *parts.GROUP_LIMITS, *parts.INDEX_FIELDS)
        return [section(None, "code", *parts.PRICE_FIELDS, "subscription"), rare]


class ChargeFormSet(PaginationInlineFormSet):
    def clean(self) -> None:
        super().clean()
        typed = [value.strip() for name, value in self.data.items() if re.fullmatch(r"groups-\d+-code", name)]
        for form in _kept(self):
            try:
                form.instance.check_limits(typed)
            except forms.ValidationError as error:
                form.add_error(None, error)


class ChargeInline(FormInline):
    model = TariffCharge
    formset = ChargeFormSet
    fields = [("code", "name"), ("rate", "per"), ("groups", "price_kinds", "clause")]


class FeeInline(TableInline):
    model = TariffFee
    fields = ["code", "name", "amount", "clause"]


class BonifikataInline(TableInline):
    model = TariffBonifikata
    fields = ["code", "name", "amount", "per_day", "groups", "clause"]


@admin.register(TariffVersion)
class TariffVersionAdmin(WatchedAdmin):
    intro = _("To change prices from a date, open the current version and copy it to a new one.")
    list_display = ["name", "tariff", "seller", "valid_from", "valid_to", "state"]
    compressed_fields = False
    panels_first = True
    list_filter = ["tariff__kind"]
    search_fields = ["name", "tariff__code"]
    inlines = [GroupInline, ChargeInline, FeeInline, BonifikataInline]

    seller = column(_("seller"), lambda version: version.tariff.seller or _("network operator"))

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).select_related("tariff__seller").prefetch_related("tariff__versions")

    def get_inlines(self, request: HttpRequest, obj: Any) -> list[Any]:
        # Which rates a group has depends on the tariff's kind, so groups are added once that is saved.
        return self.inlines if obj else []

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["tariff"] if obj else []

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        basics = ["tariff", "name", "valid_from", "valid_to"]
        if obj is None:
            return [(None, {"fields": basics})]
        is_sale = obj.tariff.kind == Tariff.Kind.SALE
        topics = parts.CLAUSE_TOPICS if is_sale else ("distribution",)
        return [
            (None, {"fields": [basics[:2], basics[2:]]}),
            section(_("Rules"), *(parts.SALE_RULES if is_sale else parts.DISTRIBUTION_RULES), folded=True),
            section(_("Clause numbers quoted on invoices"), *(f"clause_{each}" for each in topics), folded=True),
        ]

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        groups = [each.instance for formset in formsets if formset.model is TariffGroup for each in _kept(formset)]
        ask_about_prices(request, doubts_about_groups(groups, last_rates(form.instance)))
        super().save_related(request, form, formsets, change)

    def response_add(self, request: HttpRequest, obj: Any, post_url_continue: Any = None) -> HttpResponse:
        messages.success(request, _("The version is saved. Now add its groups."))
        return redirect(record_url(obj))

    @admin.display(description=_("state"))
    def state(self, version: TariffVersion) -> str:
        today = timezone.localdate()
        if in_force(version.tariff.versions.all(), today) == version:
            return badge(_("in force"), "good")
        return badge(_("future"), "info") if version.valid_from > today else badge(_("past"))

    def list_pieces(self, request: HttpRequest) -> Iterable[Block | Button]:
        yield Button(_("Load a tariff"), url_of(TariffVersion, "load"), "upload", primary=True)
        yield Button(_("Set up a price list"), url_of(TariffVersion, "new"), "add")
        yield Button(_("Add an empty version"), url_of(TariffVersion, "add"), "add")
        yield from super().list_pieces(request)

    def record_pieces(self, request: HttpRequest, record: TariffVersion) -> Iterable[Block | Button]:
        yield Button(_("Copy to a new version"), record_url(record, "copy"), "content_copy")
        yield Button(_("Bonifikaty from the average wage"), record_url(record, "wage"), "calculate")

    @page("new/", permission="add change")
    def new(self, request: HttpRequest) -> HttpResponse:
        form = NewForm(initial={"seller": _asked_seller(request)}, **posted(request))
        about = _("For several groups or a price from an index, leave the prices empty: their grid comes next.")
        buttons = [Button(_("Load a tariff"), f"{url_of(TariffVersion, 'load')}?{request.GET.urlencode()}", "upload")]
        with (
            asking(
                request,
                _("Set up a price list"),
                form,
                Note(about, "plain"),
                buttons=buttons,
                back=url_of(TariffVersion),
            ) as typed,
            transaction.atomic(),
        ):
            version = start_tariff(**typed)
            if not access.may_change(version, request.user):
                raise Refusal(str(access.SHARED))
            if "groups" not in typed:
                return self.response_add(request, version)
            ask_about_prices(request, doubts_about_groups(typed["groups"], {}))
            return done(request, _("The price list is saved."), record_url(version))

    @page("load/", permission="add change")
    def load(self, request: HttpRequest) -> HttpResponse:
        # A file field cannot be carried through the page of consequences; its text can.
        form = LoadForm(initial={"seller": _asked_seller(request)}, **posted(request))
        if dropped := uploads.waiting(request):
            form.fields["file"].help_text = _("Already sent: %(file)s.") % {"file": escape(dropped.name)}
        with (
            confirmed(request),
            asking(request, _("Load a tariff"), form, submit=_("Load"), back=url_of(TariffVersion)) as typed,
        ):
            upload, built_in = typed["file"], typed["built_in"]
            if "text" in request.POST:
                content, name = request.POST["text"].encode(), "TOML"
            elif dropped and not (upload or built_in):
                content, name = dropped.content, dropped.name
            elif bool(upload) == bool(built_in):
                raise Refusal(str(_("Choose either a built-in tariff or a file.")))
            else:
                content, name = (upload.read(), upload.name) if upload else (BUILT_IN[built_in].read_bytes(), built_in)
            with transaction.atomic():
                loaded = store_tariff(read_tariff(content, name=name), seller=typed["seller"])
                if not access.may_change(loaded.version, request.user):
                    raise Refusal(str(access.SHARED))
            request.POST = request.POST.copy()  # type: ignore[assignment]
            request.POST["text"] = decode(content)  # type: ignore[misc]
            ask_about_prices(request, loaded.doubts)
            require_confirmation(request, loaded.effects)
            return done(request, loaded.summary, record_url(loaded.version))

    @page("<int:pk>/copy/", permission="add")
    def copy(self, request: HttpRequest, version: TariffVersion) -> HttpResponse:
        form = CopyForm(initial={"name": version.name}, **posted(request))
        about = Note(_("Groups, prices and rules are copied from %(version)s.") % {"version": version}, "plain")
        with confirmed(request), asking(request, _("Copy to a new version"), form, about, submit=_("Copy")) as typed:
            watch = ImpactCheck([TariffVersion(tariff=version.tariff, valid_from=typed["valid_from"])])
            copy = copy_version(version, **typed)
            require_confirmation(request, watch.effects())
            return done(request, _("The version is copied. Now enter its new prices."), record_url(copy))

    @page("<int:pk>/wage/", permission="change")
    def wage(self, request: HttpRequest, version: TariffVersion) -> HttpResponse:
        form = WageForm(initial={"wage": AVERAGE_WAGES.get(version.valid_from.year - 1)}, **posted(request))
        known = "; ".join(f"{year}: {formatting.money(wage)}" for year, wage in AVERAGE_WAGES.items())
        about = Note(_("The regulation's twelve items replace this version's table."), "plain", [known])
        with (
            asking(request, _("Bonifikaty from the average wage"), form, about, submit=_("Fill in")) as typed,
            transaction.atomic(),
        ):
            replace_parts(version, "bonifikata_items", items_from_wage(typed["wage"]))
            return done(request, _("The table of bonifikaty is filled."), record_url(version))
