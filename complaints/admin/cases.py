from collections.abc import Iterable
from typing import Any

from django.contrib import admin
from django.db import transaction
from django.db.models import F, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.admin.base import PageAdmin, column
from common.admin.blocks import Block, Button, Note, figure, record_url, url_of
from common.admin.filters import choice_filter, seller_filter, state_filter
from common.admin.pages import asking, done, key_in_query, named_in_query, page, posted
from common.admin.transfers import TransferAdmin
from common.errors import Refusal
from common.polish import formatting
from common.polish.phrases import phrase
from complaints import cases, granting
from complaints.admin import showing
from complaints.admin.forms import AnswerForm, CaseForm, ClaimForm, DecisionForm, NoteForm, offer_operators_tariff
from complaints.admin.reporting import report_view
from complaints.attachments import as_download
from complaints.items import Items, delay_of
from complaints.models import Attachment, Bonifikata, Complaint
from customers.models import Customer


def _mine(request: HttpRequest) -> Q:
    return Q(owner=request.user.pk)


@admin.register(Complaint)
class ComplaintAdmin(PageAdmin, TransferAdmin):
    import_kind = "complaints"
    intro = _("Open cases come first, by deadline. To log a case, start from the customer's page.")
    list_display = ["code", "customer_name", "subject", "deadline", "clock", "cost", "tomorrow", "owner"]
    list_select_related = ["customer", "owner"]
    list_filter = [
        state_filter(open=(_("open"), Q(answered_on=None)), answered=(_("answered"), ~Q(answered_on=None))),
        choice_filter("whose", _("owner"), {"mine": (_("mine"), _mine), "nobody": (_("nobody's"), Q(owner=None))}),
        "kind",
        seller_filter(Complaint),
    ]
    search_fields = ["code", "subject", "customer__search_text"]
    ordering = [F("answered_on").desc(nulls_first=True), F("deadline").asc(nulls_last=True), "id"]

    customer_name = column(_("customer"), lambda case: case.customer.name)
    clock = column(_("state"), lambda case: showing.clock_of(case, case.delay, timezone.localdate()))
    cost = column(
        _("cost so far"), lambda case: figure(formatting.money(case.delay.amount) if case.delay.amount else "")
    )
    tomorrow = column(
        _("tomorrow"),
        lambda case: figure(
            formatting.signed_money(case.delay.daily) if case.delay.grows_tomorrow and case.delay.daily else ""
        ),
    )

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        listing = super().get_changelist_instance(request)
        items = Items(case.customer_id for case in listing.result_list)
        for case in listing.result_list:
            case.delay = items.delay(case, timezone.localdate())
        return listing

    def list_pieces(self, request: HttpRequest) -> Iterable[Block | Button]:
        yield Button(_("Report"), url_of(Complaint, "report"), "bar_chart")
        yield from super().list_pieces(request)

    def record_pieces(self, request: HttpRequest, record: Complaint) -> Iterable[Block | Button]:
        today = timezone.localdate()
        delay = delay_of(record, today)
        found = Bonifikata.objects.filter(Q(request=record) | Q(delayed=record)).select_related(
            "charge__invoice", "letter", "request"
        )
        bonifikaty = list(found)
        yield from self._buttons(record, bonifikaty)
        if record.answered_on and delay.amount and all(each.state == Bonifikata.State.REFUSED for each in bonifikaty):
            yield Note(
                _("Unclaimed bonifikata for the delay: %(amount)s.") % {"amount": formatting.money(delay.amount)},
                "warn",
            )
            yield Button(_("The customer claims the bonifikata"), record_url(record, "claim"), "redeem")
        asked_for = [each for each in bonifikaty if each.request_id == record.pk]
        if not record.answered_on and any(granting.waits_for_writing(record, each) for each in asked_for):
            yield Note(granting.NEEDS_WRITING, "warn")
        yield from showing.household_notes(record)
        yield showing.case_facts(record, delay, today)
        if record.kind == Complaint.Kind.COMPLAINT and record.outcome in (
            Complaint.Outcome.UPHELD,
            Complaint.Outcome.PARTLY,
        ):
            yield from showing.way_to_correction(record)
        yield from map(showing.bonifikata_facts, bonifikaty)
        yield from filter(
            None,
            [showing.text_block(_("Description"), record.description), showing.text_block(_("Answer"), record.answer)],
        )
        yield showing.timeline(record)

    def _buttons(self, case: Complaint, bonifikaty: list[Bonifikata]) -> Iterable[Button]:
        if not case.answered_on:
            if case.kind == Complaint.Kind.BONIFIKATA:
                address = url_of(Bonifikata, "work_out", request=case.pk)
                yield Button(_("Work out the bonifikata"), address, "calculate", primary=not bonifikaty)
                yield Button(_("Grant or refuse"), record_url(case, "decision"), "gavel", primary=bool(bonifikaty))
            else:
                yield Button(_("Answer the case"), record_url(case, "answer"), "reply", primary=True)
            yield Button(_("Acknowledge in writing"), record_url(case, "acknowledge"), "description")
        if case.kind in (Complaint.Kind.COMPLAINT, Complaint.Kind.FAULT):
            known = {"point": case.point_id or "", "subject": case.subject, "channel": case.channel}
            url = url_of(Complaint, "new", customer=case.customer_id, kind=Complaint.Kind.BONIFIKATA, **known)
            yield Button(_("Log a rebate request"), url, "redeem")
        yield Button(_("Add a note or file"), record_url(case, "note"), "edit_note")
        yield Button(_("Edit"), record_url(case, "edit"), "edit")

    @page("new/", permission="add")
    def new(self, request: HttpRequest) -> HttpResponse:
        customer = named_in_query(request, Customer, "customer")
        only_point = {"point": points[0].pk} if len(points := customer.points_supplied[:2]) == 1 else {}
        initial = {"owner": request.user.pk, "channel": "phone", **only_point, **request.GET.dict()}
        form = CaseForm(customer, initial=initial, **posted(request))
        with asking(
            request, _("New case: %(customer)s") % {"customer": customer}, form, back=record_url(customer)
        ) as typed:
            case = cases.open_case(form.instance, user=request.user, files=typed["files"])
            return done(request, _("The case is logged as %(code)s.") % {"code": case.code}, record_url(case))

    @page("<int:pk>/edit/", permission="change")
    def edit(self, request: HttpRequest, case: Complaint) -> HttpResponse:
        title, form = str(case), CaseForm(case.customer, instance=case, **posted(request))
        with asking(request, title, form), transaction.atomic():
            if form.changed_data:
                case.save(update_fields=[*form.changed_data, "deadline"])
                changed = ", ".join(str(form.fields[name].label) for name in form.changed_data)
                cases.log(case, phrase("Changed: %(fields)s.", fields=changed), user=request.user)
            return redirect(record_url(case))

    @page("<int:pk>/note/", permission="change")
    def note(self, request: HttpRequest, case: Complaint) -> HttpResponse:
        with asking(request, str(case), NoteForm) as typed, transaction.atomic():
            if not (typed["text"] or typed["files"]):
                raise Refusal(str(_("Write something, or attach a file.")))
            cases.log(case, None, user=request.user, **typed)
            return redirect(record_url(case))

    @page("<int:pk>/acknowledge/", permission="change", post_only=True)
    def acknowledge(self, request: HttpRequest, case: Complaint) -> HttpResponse:
        cases.acknowledge(case, timezone.localdate(), user=request.user)
        return done(request, _("The letter is in the timeline."), record_url(case))

    @page("<int:pk>/answer/", permission="change")
    def answer(self, request: HttpRequest, case: Complaint) -> HttpResponse:
        if case.kind == Complaint.Kind.BONIFIKATA:
            return redirect(record_url(case, "decision"))
        asked = showing.text_block(case.subject, case.description)
        with asking(request, str(case), AnswerForm, asked, submit=_("Answer the case")) as typed, transaction.atomic():
            granting.grant_if_automatic(cases.answer(case, user=request.user, **typed), user=request.user)
            return done(request, _("The letter is in the timeline."), record_url(case))

    @page("<int:pk>/claim/", permission="change")
    def claim(self, request: HttpRequest, case: Complaint) -> HttpResponse:
        form = ClaimForm(**posted(request))
        offer_operators_tariff(form, [case])
        about = Note(
            _("If the request came through the customer pages, it is already among the cases: work it out there."),
            "plain",
        )
        with asking(request, _("The customer claims the bonifikata"), form, about) as typed:
            claimed = granting.request_for_delay(case, today=timezone.localdate(), user=request.user, **typed)
            return done(request, _("The case is logged as %(code)s.") % {"code": claimed.code}, record_url(claimed))

    @page("<int:pk>/decision/", permission="change")
    def decision(self, request: HttpRequest, case: Complaint) -> HttpResponse:
        if case.kind != Complaint.Kind.BONIFIKATA:
            return redirect(record_url(case, "answer"))
        worked_out = map(showing.bonifikata_facts, Bonifikata.objects.filter(request=case))
        with asking(request, str(case), DecisionForm, *worked_out, submit=_("Save the decision")) as typed:
            granting.decide(case, user=request.user, **typed)
            return done(request, _("The letter is in the timeline."), record_url(case))

    @page("<int:pk>/attachment/", permission="view")
    def attachment(self, request: HttpRequest, case: Complaint) -> HttpResponse:
        found = Attachment.objects.filter(event__case=case, pk=key_in_query(request, "file")).first()
        return as_download(found) if found else redirect(record_url(case))

    @page("report/", permission="view")
    def report(self, request: HttpRequest) -> HttpResponse:
        return report_view(request)
