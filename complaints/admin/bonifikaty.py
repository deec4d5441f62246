from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import F
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.admin.charges import fate_of
from billing.models import Charge
from common.admin.base import PageAdmin, column
from common.admin.blocks import Block, Button, Grid, Note, badge, figure, link_to, record_url, url_of
from common.admin.filters import seller_filter
from common.admin.pages import asking, done, named_in_query, page, posted
from common.errors import Refusal
from common.polish import formatting
from complaints import amounts, granting
from complaints.admin.forms import DelayForm, GasForm, IllegalUseForm, ServiceForm, offer_operators_tariff
from complaints.admin.showing import BONIFIKATA_TONES, bonifikata_facts
from complaints.illegal_use import charge_illegal_use
from complaints.items import OPERATORS, Items
from complaints.models import Bonifikata, Complaint
from customers.models import Point, Terms
from tariffs.models import TariffBonifikata

GROUNDS = {"service": _("Service standard"), "delay": _("Delay in a case"), "gas": _("Gas quality or interruption")}
UNCLAIMED_SHOWN = 20


def late_cases(cases: Any) -> Any:
    """Those answered late that no bonifikata stands for."""
    claimed = Bonifikata.objects.exclude(state=Bonifikata.State.REFUSED).exclude(delayed=None).values("delayed")
    return cases.filter(answered_on__gt=F("deadline")).exclude(kind=Complaint.Kind.BONIFIKATA).exclude(pk__in=claimed)


@admin.register(Bonifikata)
class BonifikataAdmin(PageAdmin):
    intro = _("A bonifikata begins as a case of the kind “bonifikata request”, on the customer's page.")
    list_display = ["name", "customer", "failed_on", "shown_state", "net", "fate"]
    list_select_related = ["customer", "charge__invoice"]
    list_filter = ["state", seller_filter(Bonifikata)]
    search_fields = ["name", "customer__search_text"]

    shown_state = column(
        _("state"), lambda bonifikata: badge(bonifikata.get_state_display(), BONIFIKATA_TONES[bonifikata.state])
    )
    net = column(_("net"), lambda bonifikata: figure(formatting.money(bonifikata.amount)))
    fate = column(_("invoice"), lambda bonifikata: bonifikata.charge and fate_of(bonifikata.charge))

    def list_pieces(self, request: HttpRequest) -> Iterable[Block | Button]:
        yield from super().list_pieces(request)
        late = list(late_cases(Complaint.objects.select_related("customer"))[:UNCLAIMED_SHOWN])
        items, today = Items(case.customer_id for case in late), timezone.localdate()
        rows = [
            [link_to(case), case.customer.name, formatting.money(amount)]
            for case in late
            if (amount := items.delay(case, today).amount)
        ]
        if rows:
            yield Grid(_("Unclaimed, for late answers"), [_("Case"), _("Customer"), _("Net")], rows, 1)

    def record_pieces(self, request: HttpRequest, record: Bonifikata) -> Iterable[Block | Button]:
        yield Button(_("Go to the customer"), record_url(record.customer), "business")
        if (charge := record.charge) and charge.is_waiting:
            if charge.outside_vat:
                yield Button(_("Credit to the account now"), record_url(record, "credit"), "savings")
            else:
                yield Button(_("Invoice now"), url_of(Charge, "invoice_now", charge.pk), "receipt_long")
        yield bonifikata_facts(record)

    @page("<int:pk>/credit/", permission="change", post_only=True)
    def credit(self, request: HttpRequest, bonifikata: Bonifikata) -> HttpResponse:
        if bonifikata.charge:
            granting.credit_now(bonifikata.charge, timezone.localdate(), user=request.user)
        return redirect(record_url(bonifikata))

    @page("work-out/", permission="add")
    def work_out(self, request: HttpRequest) -> HttpResponse:
        case = named_in_query(request, Complaint, "request")
        if case.kind != Complaint.Kind.BONIFIKATA:
            return redirect(record_url(case))
        late = late_cases(case.customer.complaints.all())
        ground = request.GET.get("ground", "delay" if late.exists() else "service")
        form: forms.Form
        if ground == "delay":
            form = DelayForm(initial={"case": late.first()}, **posted(request))
            form.fields["case"].queryset = late  # type: ignore[attr-defined]
            offer_operators_tariff(form, list(late))
        elif ground == "gas":
            form = GasForm(case.customer, initial={"point": case.point_id}, **posted(request))
        else:
            form = ServiceForm(
                case.customer, self._service_items(case), initial={"point": case.point_id}, **posted(request)
            )
        buttons = [
            Button(label, f"?request={case.pk}&ground={name}", primary=name == ground)
            for name, label in GROUNDS.items()
        ]
        with asking(request, str(case), form, buttons=buttons, submit=_("Work out"), back=record_url(case)):
            granting.propose(case, self._worked_out(case, form), timezone.localdate(), user=request.user)
            return redirect(record_url(case))

    def _service_items(self, case: Complaint) -> dict[str, str]:
        """Of every version of the customer's tariffs: the day of the failure then picks the amount."""
        used = Terms.objects.filter(contract__customer=case.customer)
        listed = TariffBonifikata.objects.values_list("code", "name", "per_day")
        sellers, operators = (
            listed.filter(version__tariff__in=used.values(tariff)) for tariff in ("tariff", "distribution_tariff")
        )
        taken = {code for code, _name, _per_day in sellers}
        return {code: name for code, name, per_day in sellers if not per_day} | {
            OPERATORS + code if code in taken else code: _("The operator's tariff: %(name)s") % {"name": name}
            for code, name, per_day in operators
            if not per_day
        }

    def _worked_out(self, case: Complaint, form: forms.Form) -> Bonifikata:
        typed = form.cleaned_data
        if isinstance(form, DelayForm):
            return amounts.for_delay(typed["case"], of_operator=typed.get("of_operator", False))
        if not isinstance(form, GasForm):
            return amounts.for_service(case.customer, typed["point"], typed["item"], typed["day"])
        if typed["amount"] is not None:
            return amounts.from_operator(typed["point"], form.days(), typed["cause"], typed["amount"])
        if typed["cause"] == "interruption" or typed["measured"] is None or typed["kwh"] is None:
            raise Refusal(str(_("Enter the operator's amount or, for gas quality, the measured value and the kWh.")))
        return amounts.for_quality(
            typed["point"], form.days(), typed["cause"], measured=typed["measured"], kwh=typed["kwh"]
        )

    @page("illegal-use/", permission="billing.add_debitnote")
    def illegal_use(self, request: HttpRequest) -> HttpResponse:
        point, form = named_in_query(request, Point, "point"), IllegalUseForm(**posted(request))
        about = Note(_("A debit note for 3 × the month's reference price × the flat quantity, outside VAT."), "plain")
        title = _("Illegal use: %(point)s") % {"point": point}
        with asking(request, title, form, about, submit=_("Issue"), back=record_url(point)) as typed:
            note = charge_illegal_use(point, on=timezone.localdate(), user=request.user, **typed)
            return done(request, _("Issued: %(numbers)s.") % {"numbers": note}, record_url(note.letter))
