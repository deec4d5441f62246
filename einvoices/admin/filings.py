from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import Exists, OuterRef
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.admin.showing import invoice_recipients
from billing.documents.issuing import print_soon
from billing.models import BillingRun, Invoice
from common.admin import in_bulk
from common.admin.base import PageAdmin, column, may
from common.admin.blocks import Block, Button, Facts, Note, badge, record_url, url_of
from common.admin.extensions import extends
from common.admin.filters import seller_filter
from common.admin.forms import StyledForm
from common.admin.pages import asking, done, download, key_in_query, page, posted
from common.errors import Refusal
from common.polish import formatting
from einvoices import deadlines, filing
from einvoices.admin.connections import NOT_MET, ONLY_A_TRIAL, problem_note
from einvoices.models import Connection, Environment, Filing, Outage

State = Filing.State
_TONES = {State.ACCEPTED.value: "good", State.REJECTED.value: "bad", State.OUTSIDE.value: "warn"}
_FAULTY = _(
    "KSeF found a fault in the file. If the invoice's data is wrong, mend it, then correct the invoice to zero "
    "and issue it again. Otherwise send it again."
)
_MENDS = {
    410: _("The certificate or token may not issue this seller's invoices. Grant that right in KSeF and send again."),
    430: _FAULTY,
    450: _FAULTY,
    filing.DUPLICATE: _(
        "KSeF has an invoice with this number that we cannot confirm as ours. If it is this sale, enter its KSeF "
        "number. If not, correct this one to zero and issue it again."
    ),
}
_MAY_BE_OURS = _(
    "KSeF has an invoice with this number, but gave no receipt for it. We keep asking. If you find this sale in "
    "KSeF, enter its number."
)
_TRY_AGAIN = _("KSeF could not process the invoice, through no fault of its own. Send it again.")


class NumberForm(StyledForm):
    number = forms.CharField(
        label=_("KSeF number"),
        max_length=60,
        help_text=_("35 characters with the dashes, beginning with the seller's NIP."),
    )


def _badge(record: Filing) -> str:
    return badge(record.get_state_display(), _TONES.get(record.state, ""))


def send_in_bulk(request: HttpRequest, chosen: Any) -> None:
    chosen, count = chosen.filter(state__in=(State.OUTSIDE, State.REJECTED)), 0
    invoices = Invoice.objects.filter(pk__in=chosen.order_by().values("pk"))
    text = _("These go to KSeF, and cannot be taken back from it.")
    in_bulk.ask_first(request, _("Send to KSeF"), invoice_recipients(text, invoices), submit=_("Send"))
    for record in chosen.order_by("pk"):
        try:
            filing.queue(record.pk)
            count += 1
        except Refusal as refusal:
            messages.error(request, f"{record}: {' '.join(refusal.reasons)}")
    messages.success(request, _("To be sent: %(count)s.") % {"count": count})


class RunFilter(admin.SimpleListFilter):
    """Shown only when a link from the dashboard has set it."""

    title = _("Billing run")
    parameter_name = "of_run"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[Any, str]]:
        key = key_in_query(request, self.parameter_name)
        runs = BillingRun.objects.filter(pk=key) if key else []
        return [(run.pk, str(run)) for run in runs]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        # Filings are read in their own order, from the run's last invoice; a join would sort the whole run.
        invoices = Invoice.objects.filter(run=key_in_query(request, self.parameter_name))
        keys = invoices.order_by("pk").values_list("pk", flat=True)
        ends = {"pk__gte": keys.first() or 0, "pk__lte": keys.last() or 0}
        return queryset.filter(Exists(invoices.filter(pk=OuterRef("pk"))), **ends)


@admin.register(Filing)
class FilingAdmin(PageAdmin):
    list_display = ["invoice", "buyer", "issued", "standing", "number"]
    list_select_related = ()
    list_filter = ["state", seller_filter(Filing), RunFilter]
    search_fields = ["invoice__number", "number"]
    actions = ["send_chosen"]

    buyer = column(_("Buyer"), lambda record: str(record.invoice.parties["buyer"]["name"]))
    issued = column(_("issue date"), lambda record: record.invoice.issue_date)
    standing = column(_("state"), _badge)
    has_send_permission = may("einvoices.change_filing")
    shown_at = "invoice"

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).prefetch_related("invoice")  # a join would sort whole invoices

    @admin.action(description=_("Send to KSeF"), permissions=["send"])
    def send_chosen(self, request: HttpRequest, chosen: Any) -> None:
        send_in_bulk(request, chosen)

    def list_pieces(self, request: HttpRequest) -> Iterable[Block | Button]:
        yield Button(_("KSeF connections"), url_of(Connection), "settings")
        yield Button(_("KSeF failures"), url_of(Outage), "report")
        troubled = Connection.objects.filter(problem__isnull=False).select_related("seller")
        yield from map(problem_note, troubled)
        if deadlines.overdue_outside(Filing.objects.all()).exists():
            yield Note(NOT_MET, "warn")

    @page("<int:pk>/xml/", permission="view")
    def xml(self, request: HttpRequest, record: Filing) -> HttpResponse:
        return download(record.xml.content, f"{record.invoice.file_stem}.xml")

    @page("<int:pk>/upo/", permission="view")
    def upo(self, request: HttpRequest, record: Filing) -> HttpResponse:
        if record.receipt is None:
            return redirect(record_url(record.invoice))
        return download(record.receipt.content, f"UPO_{record.invoice.file_stem}.xml")

    @page("<int:pk>/number/", permission="change")
    def enter_number(self, request: HttpRequest, record: Filing) -> HttpResponse:
        form, back = NumberForm(**posted(request)), record_url(record.invoice)
        invoice = record.invoice
        about = _("For an invoice whose XML was uploaded to KSeF elsewhere. Once saved, the number cannot be changed.")
        facts = [
            (_("Buyer"), self.buyer(record)),
            (_("Issue date"), formatting.plain(invoice.issue_date)),
            (_("Gross"), formatting.money(invoice.gross)),
            (_("Seller's NIP"), invoice.parties["seller"]["nip"]),
        ]
        blocks: list[Block] = [Note(about, "plain"), Facts("", facts)]
        with asking(request, f"KSeF: {record}", form, *blocks, back=back) as typed:
            filing.enter_number(record.pk, typed["number"], user=request.user)
            print_soon()
            return done(request, _("Saved."), back)

    @page("<int:pk>/send/", permission="change", post_only=True)
    def send(self, request: HttpRequest, record: Filing) -> HttpResponse:
        filing.queue(record.pk)
        return done(request, _("The invoice will be sent in the background."), record_url(record.invoice))


@extends(Invoice)
def ksef_panel(request: HttpRequest, invoice: Invoice) -> Iterable[Block | Button]:
    record = Filing.objects.filter(invoice=invoice).first()
    if record is None or invoice.issue_date is None:
        return
    yield Button("XML", record_url(record, "xml"), "code")
    if record.receipt_id:
        yield Button("UPO", record_url(record, "upo"), "verified")
    if record.is_in_a_clerks_hands:
        yield Button(_("Enter the KSeF number"), record_url(record, "enter_number"), "pin")
        if record.state != State.SENT and filing.environment_of(invoice.seller_id):
            yield Button(_("Send to KSeF"), record_url(record, "send"), "cloud_upload")
    facts: list[tuple[Any, Any]] = [(_("State"), _badge(record)), (_("KSeF number"), record.number or "–")]
    if record.entered_by:
        facts.append((_("Entered by"), record.entered_by))
    if record.state == State.OUTSIDE and invoice.issue_date >= deadlines.DUTY_BEGINS:
        yield Note(NOT_MET, "warn")
    elif record.state == State.REJECTED:
        yield Note(_MENDS.get(record.error_code or 0, _TRY_AGAIN), "bad", [record.error_text])
    elif record.state == State.SENT and record.error_code:
        yield Note(_MAY_BE_OURS, "warn", [record.error_text])
    elif record.environment in (Environment.TEST, Environment.DEMO):
        yield Note(ONLY_A_TRIAL, "warn")
    if record.state in Filing.UNDER_WAY and (due := deadlines.deadline_for(invoice.issue_date, Outage.objects.all())):
        facts.append((_("Due in KSeF"), badge(formatting.day(due), "bad" if due < timezone.localdate() else "")))
    yield Facts("KSeF", facts)
