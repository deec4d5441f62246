from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.inputs.fees import fees_for
from common.admin.base import PageAdmin, column
from common.admin.blocks import Block, Button, Facts, Note, badge, link_to, record_url
from common.admin.filters import seller_filter
from common.admin.forms import AmountField, StyledForm
from common.admin.pages import asking, named_in_query, page, posted
from common.days import DAY
from common.polish.formatting import day, money
from customers.models import Customer, Point
from customers.models.contract import next_start
from letters.admin import letter_link
from payments import collecting
from payments.admin import account_page
from payments.admin.notices import DayForm
from payments.models import Suspension

ORDER = "payments.order_suspension"


class OrderForm(StyledForm):
    point = forms.ModelChoiceField(Point.objects.none(), label=_("Point"), empty_label=None)
    ground = forms.ChoiceField(label=_("Ground"), choices=Suspension.Ground.choices)
    findings = forms.CharField(
        label=_("Findings of the inspection"), widget=forms.Textarea, required=False, max_length=5000
    )


class ResumeForm(DayForm):
    fee = AmountField(label=_("The operator's amount (zł)"), min_value=0)


def state_of(suspension: Suspension) -> Any:
    if suspension.ended_on:
        return badge(_("resumed") if suspension.suspended_on else _("withdrawn"), "good")
    return badge(_("suspended"), "bad") if suspension.suspended_on else badge(_("ordered"), "warn")


def resumption_notes(suspension: Suspension) -> Iterable[Note]:
    if complaint := collecting.complaint_about(suspension, timezone.localdate()):
        values = {"code": complaint.code, "day": day(complaint.received_on + collecting.DAYS_TO_RESUME * DAY)}
        yield Note(_("Because of complaint %(code)s, supply must be resumed by %(day)s.") % values, "bad")


@admin.register(Suspension)
class SuspensionAdmin(PageAdmin):
    list_display = ["point", "ground", "ordered_on", "state"]
    list_select_related = ["point"]
    list_filter = ["ground", seller_filter(Suspension)]
    search_fields = ["point__search_text", "contract__customer__search_text"]

    state = column(_("state"), state_of)

    def record_pieces(self, request: HttpRequest, record: Suspension) -> Iterable[Block | Button]:
        today = timezone.localdate()
        if not (record.suspended_on or record.ended_on):
            if collecting.has_lost_its_ground(record, today):
                yield Note(_("The debt is paid or disputed. Withdraw the order, and tell the operator."), "bad")
            yield Button(_("Supply was cut off"), record_url(record, "carried_out"), "block")
            yield Button(_("Withdraw the order"), record_url(record, "withdraw"), "undo")
        elif not record.ended_on:
            yield from resumption_notes(record)
            obstacle = collecting.why_not_resume(record, today)
            resume = Button(_("Resume supply"), record_url(record, "resume"), "play_arrow", primary=True)
            yield Note(obstacle, "warn") if obstacle else resume
        yield Button(_("Account"), account_page.address(record.contract.customer_id), "account_balance_wallet")
        facts = [
            (_("Point"), link_to(record.point)),
            (_("State"), state_of(record)),
            (_("Ground"), record.get_ground_display()),
            (_("Ordered"), f"{day(record.ordered_on)}, {record.ordered_by}"),
            (_("Suspended on"), record.suspended_on),
            (_("Ended on"), record.ended_on),
            (_("Letter"), letter_link(record.letter)),
            (_("Letter"), letter_link(record.resumption_letter)),
        ]
        yield Facts("", facts)

    @page("order/", permission=ORDER)
    def order(self, request: HttpRequest) -> HttpResponse:
        customer, today = named_in_query(request, Customer, "customer"), timezone.localdate()
        form = OrderForm(initial=request.GET.dict(), **posted(request))
        theirs = customer.contracts.alias(following=next_start()).filter(Q(following=None) | Q(following__gt=today))
        theirs = theirs.filter(start_date__lte=today)
        form.fields["point"].queryset = Point.objects.filter(contracts__in=theirs)  # type: ignore[attr-defined]
        obstacle = collecting.Arrears(customer, today).why_not_suspend()
        if obstacle:
            form.fields["ground"].choices = Suspension.Ground.choices[1:]  # type: ignore[attr-defined]
        about = Note(_("Not for arrears. %(cause)s") % {"cause": obstacle}) if obstacle else None
        with asking(
            request, _("Order a suspension"), form, about, submit=_("Order a suspension"), back=record_url(customer)
        ) as typed:
            return redirect(record_url(collecting.order_suspension(today=today, user=request.user, **typed)))

    @page("<int:pk>/carried-out/", permission="change")
    def carried_out(self, request: HttpRequest, suspension: Suspension) -> HttpResponse:
        with asking(request, _("Supply was cut off"), DayForm) as typed:
            collecting.record_suspended(suspension, typed["on"])
            return redirect(record_url(suspension))

    @page("<int:pk>/withdraw/", permission="change", post_only=True)
    def withdraw(self, request: HttpRequest, suspension: Suspension) -> HttpResponse:
        collecting.withdraw(suspension, timezone.localdate())
        return redirect(record_url(suspension))

    @page("<int:pk>/resume/", permission="change")
    def resume(self, request: HttpRequest, suspension: Suspension) -> HttpResponse:
        today = timezone.localdate()
        is_free = collecting.complaint_about(suspension, today)
        fee = None if is_free else fees_for(suspension.contract, today).get("resumption")
        form = (ResumeForm if fee and fee.amount is None else DayForm)(**posted(request))
        text = _("The fee of %(amount)s goes on the next invoice.")
        about = Note(text % {"amount": money(fee.amount)}) if fee and fee.amount else None
        with asking(request, _("Resume supply"), form, about) as typed:
            collecting.resume(suspension, user=request.user, **typed)
            return redirect(record_url(suspension))
