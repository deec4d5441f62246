from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing import runs
from billing.admin.ending import ending_view
from billing.admin.handover import HAND_OVER, handover_view
from billing.admin.showing import IssueForm, invoices_grid, paper_block, preview_and_issue, status_of
from billing.corrections import amending
from billing.documents import papers
from billing.documents.issuing import print_soon
from billing.models import BillingRun, Fix, Invoice, Problem, RemadeFile
from billing.models.posted import Posted
from billing.printing import documents, mailing
from billing.printing.workbook import workbook_of
from billing.runs import holds, monthly, on_demand
from common.admin.base import PageAdmin, may
from common.admin.blocks import Block, Button, Facts, Note, link_to, record_url, url_of
from common.admin.forms import DayField, StyledForm, WholeField
from common.admin.pages import (
    asking,
    done,
    download,
    go_back,
    named_in_query,
    page,
    posted,
)
from common.days import month_end
from common.errors import Refusal
from common.polish import formatting
from common.polish.wording import say
from customers.models import Contract, Point, Reading
from customers.models.contract import NOT_ALL_BILLED
from letters.models import Mail

ISSUE = "billing.issue_invoices"
DECIDE = "billing.decide_corrections"


class ReasonForm(StyledForm):
    reason = forms.CharField(label=_("Reason"), max_length=200, help_text=_("It is printed on the correction."))


class CancelForm(ReasonForm):
    reissue = forms.BooleanField(label=_("Issue it again, to today's buyer"), required=False, initial=True)


class OffCycleForm(StyledForm):
    through = DayField(label=_("Bill up to"), help_text=_("A day on which every meter has a reading."))


class ForecastForm(StyledForm):
    through = DayField(label=_("Forecast up to"), initial=lambda: month_end(timezone.localdate()))
    m3 = WholeField(
        label=_("Expected use (m³)"),
        required=False,
        min_value=0,
        max_value=10**9,
        help_text=_("Empty: from a comparable period."),
    )


class InvoiceAdmin(PageAdmin):
    """An invoice's own pages. `backoffice.invoice_list` adds the list, which needs payments and KSeF too."""

    has_issue_permission = may(ISSUE)

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        return lookup in ("periods__point", "corrects__run") or super().lookup_allowed(lookup, value, request)

    def gone(self, request: HttpRequest, key: Any) -> HttpResponse | None:
        """Only drafts are ever deleted."""
        if not str(key).isdecimal() or len(str(key)) > 17 or Invoice._base_manager.filter(pk=key).exists():
            return None
        messages.info(request, _("That draft was replaced when its facts changed. Here are the latest documents."))
        return redirect(url_of(Invoice))

    def record_pieces(self, request: HttpRequest, record: Invoice) -> Iterable[Block | Button]:
        corrections = list(record.corrections.order_by("pk"))
        is_cancelled = any(each.is_issued and each.corrects_what == Invoice.Corrects.TO_ZERO for each in corrections)
        label = _("Download PDF") if record.is_issued else _("Draft PDF")
        yield Button(label, record_url(record, "pdf"), "picture_as_pdf", primary=record.is_issued)
        if record.status == Invoice.Status.HELD:
            yield Note(
                _("This draft is held and will not be issued until it is approved."), "warn", [say(record.hold_reason)]
            )
            fix = None if holds.is_only_unusual(record) else Fix.objects.filter(customer=record.customer_id).first()
            if fix:
                yield Button(_("Review the corrections"), record_url(fix), "rule", primary=True)
            yield Button(_("Approve"), record_url(record, "release"), "check", primary=not fix)
        elif not record.is_issued and record.run_id:
            yield Button(_("Issue this invoice"), record_url(record, "issue"), "task_alt", primary=True)
        elif not record.is_issued and not record.corrects_id:  # the final bill that a handover drafted
            period = record.periods.earliest("first_day")
            address = url_of(Invoice, "off_cycle", point=period.point_id, day=period.first_day)
            yield Button(_("Issue this invoice"), address, "task_alt", primary=True)
        elif not record.is_issued:
            yield Button(_("Review the corrections"), url_of(Fix), "rule", primary=True)
        elif is_cancelled:
            yield Note(_("This invoice is corrected to zero."), "warn")
        elif not record.corrects_id:
            yield Button(_("Correct buyer details"), record_url(record, "correct_buyer"), "badge")
            yield Button(_("Correct to zero"), record_url(record, "cancel"), "block")
        if record.is_issued and record.customer.email_invoices:
            yield Button(_("Send by e-mail"), record_url(record, "send"), "mail")
        if record.is_issued:
            yield Button(_("Duplicate"), record_url(record, "duplicate"), "content_copy")
        yield Button(_("Download the workbook"), record_url(record, "workbook"), "table_view")
        if remade := RemadeFile.objects.filter(file=record.pk).last():
            text = _("The stored PDF was lost. It was made again from this invoice on %(moment)s.")
            yield Note(text % {"moment": formatting.moment(remade.made_at)})
        yield Facts("", [(name, value) for name, value in self._facts(record) if value])
        yield paper_block(papers.load([record])[0])
        if corrections:
            yield invoices_grid(_("Corrections"), corrections)

    def _facts(self, invoice: Invoice) -> list[tuple[Any, Any]]:
        return [
            (_("Customer"), link_to(invoice.customer, invoice.parties["buyer"]["name"])),
            (_("Seller"), invoice.parties["seller"]["name"]),
            (_("Type"), invoice.get_type_display()),
            (_("State"), status_of(invoice)),
            (_("Issue date"), invoice.issue_date),
            (_("Due date"), invoice.due_date),
            (_("To pay"), formatting.money(invoice.to_pay)),
            (_("Corrects"), link_to(invoice.corrects)),
            (_("Reason"), invoice.reason),
            (_("Billing run"), link_to(invoice.run, invoice.run and formatting.month(invoice.run.month))),
            (
                _("E-mail"),
                (mail := Mail.objects.filter(invoice_id=invoice.pk).first())
                and link_to(mail, mail.get_state_display()),
            ),
            (_("Posted on"), Posted.objects.filter(invoice=invoice).values_list("date", flat=True).first()),
            (_("Approved by"), invoice.accepted_by),
            (_("Issued by"), invoice.issued_by),
        ]

    @page("<int:pk>/pdf/", permission="view")
    def pdf(self, request: HttpRequest, invoice: Invoice) -> HttpResponse:
        return download(documents.pdf_of(invoice), f"{invoice.file_stem}.pdf")

    @page("<int:pk>/duplicate/", permission="view")
    def duplicate(self, request: HttpRequest, invoice: Invoice) -> HttpResponse:
        return download(documents.duplicate_of(invoice, timezone.localdate()), f"{invoice.file_stem}-duplikat.pdf")

    @page("<int:pk>/workbook/", permission="view")
    def workbook(self, request: HttpRequest, invoice: Invoice) -> HttpResponse:
        return download(workbook_of(papers.load([invoice])[0]), f"{invoice.file_stem}.xlsx")

    @page("end-contract/", permission=HAND_OVER)
    def end_contract(self, request: HttpRequest) -> HttpResponse:
        return ending_view(request, *_unbilled(request))

    @page("<int:pk>/send/", permission=ISSUE, post_only=True)
    def send(self, request: HttpRequest, invoice: Invoice) -> HttpResponse:
        if not (invoice.is_issued and invoice.customer.email_invoices):
            raise Refusal(str(_("The customer has not agreed to e-mail.")))
        documents.pdf_of(invoice)
        mailing.mail_again(invoice)
        return done(request, _("It is in the outbox."), record_url(invoice))

    @admin.action(description=_("Approve the selected held drafts"), permissions=["issue"])
    def release_selected(self, request: HttpRequest, queryset: QuerySet[Invoice]) -> None:
        messages.success(
            request, _("Drafts approved: %(count)s.") % {"count": monthly.release(queryset, user=request.user)}
        )

    @page("<int:pk>/release/", permission=ISSUE, post_only=True)
    def release(self, request: HttpRequest, invoice: Invoice) -> HttpResponse:
        self.release_selected(request, Invoice.objects.filter(pk=invoice.pk))
        return go_back(request)

    @page("<int:pk>/issue/", permission=ISSUE)
    def issue(self, request: HttpRequest, invoice: Invoice) -> HttpResponse:
        run = invoice.run
        if invoice.is_issued or run is None:
            return redirect(record_url(invoice))
        form = IssueForm(seller_id=invoice.seller_id, kinds=[invoice.type], **posted(request))
        about = Note(f"{invoice.parties['buyer']['name']}: {formatting.money(invoice.gross)}")
        with asking(request, _("Issue this invoice"), form, about, submit=_("Issue")) as typed:
            return self._issue_one(request, invoice, run, typed["issue_date"])

    def _issue_one(self, request: HttpRequest, invoice: Invoice, run: BillingRun, day: date) -> HttpResponse:
        order = runs.RunOptions(issue_date=day, reviewed=True, only=invoice.pk)
        monthly.work_on(run, [invoice.customer_id], order, user=request.user)
        now = Invoice.objects.filter(pk=invoice.pk).first()
        if now is None:
            messages.warning(request, _("The facts changed while you were looking. Check the new amounts."))
            return redirect(record_url(run))
        if not now.is_issued:
            problem = Problem.objects.filter(cause=monthly.NOT_ISSUABLE, key=invoice.pk).first()
            usual = _("This draft is held, or an earlier one must be issued first.")
            raise Refusal(say(problem.reason) if problem else str(usual))
        print_soon()
        return done(request, _("Issued: %(numbers)s.") % {"numbers": now}, record_url(now))

    @page("<int:pk>/correct-buyer/", permission=ISSUE)
    def correct_buyer(self, request: HttpRequest, invoice: Invoice) -> HttpResponse:
        about = _("First change the customer's name or address. The correction shows the details before and after.")
        title = _("Correct buyer details")
        return preview_and_issue(
            request,
            title,
            about,
            invoice.customer,
            ReasonForm,
            lambda typed: [amending.buyer_correction(invoice, typed["reason"])],
        )

    @page("<int:pk>/cancel/", permission=DECIDE)
    def cancel(self, request: HttpRequest, invoice: Invoice) -> HttpResponse:
        about = _(
            "For a wrong NIP or the wrong buyer. First mend the customer, or give the contract to the right one. "
            "Wrong amounts need no cancelling: mend the reading or price, and a correction is prepared."
        )
        title = _("Correct to zero")
        return preview_and_issue(
            request,
            title,
            about,
            invoice.customer,
            CancelForm,
            lambda typed: amending.cancellation(invoice, typed["reason"], reissue=typed["reissue"]),
        )

    @page("off-cycle/", permission=ISSUE)
    def off_cycle(self, request: HttpRequest) -> HttpResponse:
        point, contract = _unbilled(request)
        days = (contract.first_unbilled_day, contract.days.last)
        latest = Reading.objects.filter(meter__point=point, hold="", date__range=days).first()
        title = _("Off-cycle or final bill: %(point)s") % {"point": point}
        about = _(
            "Bills the point now, up to a reading. For a final bill, first enter the day on which the contract ends."
        )
        form = OffCycleForm(initial={"through": latest and latest.date}, **posted(request))
        return preview_and_issue(
            request,
            title,
            about,
            contract.customer,
            form,
            lambda typed: on_demand.off_cycle(contract, typed["through"]),
        )

    @page("forecast/", permission=ISSUE)
    def forecast(self, request: HttpRequest) -> HttpResponse:
        point, contract = _unbilled(request)
        title = _("Forecast: %(point)s") % {"point": point}
        about = _(
            "An invoice for expected use, from the first day not yet billed or forecast. The settlement takes it back."
        )
        return preview_and_issue(
            request,
            title,
            about,
            contract.customer,
            ForecastForm,
            lambda typed: on_demand.forecast(contract, typed["through"], m3=typed["m3"]),
        )

    @page("hand-over/", permission=HAND_OVER)
    def hand_over(self, request: HttpRequest) -> HttpResponse:
        return handover_view(request, named_in_query(request, Point, "point"))


def _unbilled(request: HttpRequest) -> tuple[Point, Contract]:
    """The point, with its contract of the day asked for, else the first that has days to bill."""
    point = named_in_query(request, Point, "point")
    with suppress(ValueError):
        return point, point.contract_on(date.fromisoformat(request.GET.get("day", "")))
    return point, point.contracts.filter(NOT_ALL_BILLED).first() or point.contract_on(date.max)
