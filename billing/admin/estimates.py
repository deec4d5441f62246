from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from billing.rating.estimates import Adjustment, Agreed
from billing.runs import estimating
from common.admin.base import column
from common.admin.blocks import Block, Button, Note, record_url
from common.admin.filters import seller_filter
from common.admin.forms import DayField, NumberField, StyledForm
from common.admin.pages import asking, done, named_in_query, page, posted, show
from common.admin.watching import WatchedAdmin, confirmed, require_confirmation
from common.consequences import ImpactCheck
from common.days import Period
from common.errors import Refusal
from common.polish import formatting
from common.polish.wording import say
from customers.models import Estimate, Meter

_QUANTITY: dict[str, Any] = {"required": False, "min_value": 0, "max_value": 10**10, "decimal_places": 0}


class AdjustedForm(StyledForm):
    factor = NumberField(
        label=_("Factor"),
        required=False,
        min_value=Decimal(0),
        max_value=Decimal(100),
        decimal_places=4,
        help_text=_("For the season or other documented circumstances, for example 1,2. Usually empty."),
    )
    agreed_m3 = NumberField(
        label=_("Agreed quantity (m³)"),
        help_text=_("Only where the contract sets the tariff's method aside. In m³ as the dial counts them."),
        **_QUANTITY,
    )
    reason = forms.CharField(
        label=_("Reason for the factor or the agreed quantity"),
        max_length=150,
        required=False,
        help_text=_("It is printed on the invoice."),
    )

    def agreed(self) -> Agreed | None:
        typed = self.cleaned_data
        given = [name for name in ("agreed_m3", "agreed_kwh") if typed.get(name) is not None]
        if not given:
            return None
        if len(given) > 1:
            raise Refusal(str(_("Give the agreed quantity in m³ or in kWh, not in both.")))
        if typed["factor"] is not None or typed.get("as_correction"):
            raise Refusal(str(_("An agreed quantity takes no factor and no daily average.")))
        if not typed["reason"]:
            raise Refusal(str(_("An agreed quantity needs its reason, such as the contract's clause.")))
        return Agreed(quantity=int(typed[given[0]]), reason=typed["reason"], in_kwh=given == ["agreed_kwh"])

    def adjustment(self) -> Adjustment | None:
        factor, reason = self.cleaned_data["factor"], self.cleaned_data["reason"]
        if factor is not None and not reason:
            raise Refusal(str(_("A factor needs its reason.")))
        return None if factor is None else Adjustment(factor, reason)


class UnreadForm(AdjustedForm):
    through = DayField(label=_("Estimate up to"))
    field_order = ["through"]


class UnrecordedForm(AdjustedForm):
    first = DayField(label=_("First day of the fault"))
    last = DayField(label=_("Last day of the fault"))
    cannot_wait = forms.BooleanField(
        label=_("The next period's use cannot be established"),
        required=False,
        help_text=_("Where the tariff would take it, hours × contracted capacity apply instead."),
    )
    as_correction = forms.BooleanField(
        label=_("Correct billed days by a daily average"),
        required=False,
        help_text=_("Where the tariff says so for a correction that readings cannot give, as Energomedia's does."),
    )
    agreed_kwh = NumberField(label=_("Or the agreed quantity in kWh"), **_QUANTITY)
    field_order = ["first", "last", "factor", "agreed_m3", "agreed_kwh"]

    def days(self) -> Period:
        if self.cleaned_data["last"] < self.cleaned_data["first"]:
            raise Refusal(str(_("The end is before the start.")))
        return Period(self.cleaned_data["first"], self.cleaned_data["last"])


@admin.register(Estimate)
class EstimateAdmin(WatchedAdmin):
    intro = _("Start an estimate from a meter's page, or from a blocked point in a billing run.")
    list_display = ["meter", "days", "cause", "method"]
    list_select_related = ["meter"]
    list_filter = ["cause", seller_filter(Estimate)]
    search_fields = ["meter__serial", "meter__point__search_text"]
    fields = ["meter", "cause", "first_day", "last_day", "method"]

    days = column(_("period"), lambda estimate: formatting.period(estimate.period))
    method = column(_("method"), lambda estimate: say(estimate.working))
    closed = ("add", "change")

    def record_pieces(self, request: HttpRequest, record: Estimate) -> Iterable[Block | Button]:
        yield Button(_("Go to the point"), record_url(record.meter.point), "location_on")

    @page("unread/", permission="add")
    def unread(self, request: HttpRequest) -> HttpResponse:
        form = UnreadForm(initial=request.GET.dict(), **posted(request))
        about = _("Use is estimated from a comparable measured period. The next real reading settles it.")

        def work_out(meter: Meter) -> Estimate:
            return estimating.work_out_no_access(
                meter, through=form.cleaned_data["through"], agreed=form.agreed(), adjustment=form.adjustment()
            )

        return self._page(request, _("Estimate"), about, form, work_out)

    @page("unrecorded/", permission="add")
    def unrecorded(self, request: HttpRequest) -> HttpResponse:
        form = UnrecordedForm(**posted(request))
        about = _("For these days the dial is ignored, and the tariff's methods are tried in their order.")

        def work_out(meter: Meter) -> Estimate:
            can_wait = not form.cleaned_data["cannot_wait"]
            return estimating.work_out_unrecorded(
                meter,
                form.days(),
                agreed=form.agreed(),
                adjustment=form.adjustment(),
                can_wait=can_wait,
                as_correction=form.cleaned_data["as_correction"],
            )

        return self._page(request, _("Use not recorded"), about, form, work_out)

    def _page(
        self, request: HttpRequest, title: Any, about: Any, form: forms.Form, work_out: Callable[[Meter], Estimate]
    ) -> HttpResponse:
        meter = named_in_query(request, Meter, "meter")
        title = f"{title}: {meter}"
        with (
            confirmed(request),
            asking(request, title, form, Note(about, "plain"), submit=_("Preview"), back=record_url(meter)),
        ):
            estimate = work_out(meter)
            if "seen" not in request.POST:
                carried = [*((name, request.POST[name]) for name in form.fields if name in request.POST), ("seen", "1")]
                working, back = Note(say(estimate.working)), request.get_full_path()
                return show(request, title, [working], submit=_("Save"), carried=carried, back=back)
            watch = ImpactCheck([estimate])
            estimating.save_estimate(estimate)
            require_confirmation(request, watch.effects())
            return done(request, _("The estimate is saved."), record_url(meter.point))
