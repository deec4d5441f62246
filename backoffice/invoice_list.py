"""The list of invoices: what is paid, filters, totals, and what can be done to many at once."""

from collections.abc import Iterable
from typing import Any

from django.contrib import admin, messages
from django.db.models import Q, QuerySet, Sum
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.admin.invoices import InvoiceAdmin
from billing.admin.showing import PDFS_PER_FILE, invoice_recipients, joined_pdfs, require_pdfs, status_of
from billing.models import Invoice
from billing.printing import delivery, documents, mailing
from common.admin import in_bulk
from common.admin.base import column, may
from common.admin.blocks import Block, Button, Facts, badge, figure, url_of
from common.admin.filters import choice_filter, seller_filter
from common.admin.pages import download, exported, page
from common.admin.transfers import export_buttons, listed
from common.days import Period
from common.db import counting
from common.errors import Refusal
from common.money import ZERO
from common.polish import formatting
from common.polish.formatting import money
from common.tables import cells
from customers.models import Customer
from einvoices.admin.filings import send_in_bulk
from einvoices.models import Filing
from payments.admin import dunning
from payments.models.overdue import Unpaid
from payments.standing import PaymentState, Standing, in_state, standing_of
from reports import invoices as report

TONES = {"unpaid": "info", "partly_paid": "warn", "overdue": "bad", "paid": "good"}


class MonthFilter(admin.SimpleListFilter):
    title = _("month of issue")
    parameter_name = "month"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        days = (
            Invoice._base_manager.exclude(issue_date=None).order_by("issue_date").values_list("issue_date", flat=True)
        )
        last = days.last() or timezone.localdate()
        months = list(Period(days.first() or last, last).months())
        return [(f"{month:%Y-%m}", formatting.month(month)) for month in reversed(months)]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        try:
            days = Period.month(cells.month(self.value()))
        except ValueError:
            return queryset
        return queryset.filter(issue_date__range=(days.first, days.last))


_PAYMENT: dict[str, tuple[Any, Any]] = {
    "open": (_("not fully paid"), lambda request: Q(pk__in=Unpaid.objects.values("invoice"))),
    **{
        each.value: (each.label, lambda request, state=each: in_state(state, timezone.localdate()))
        for each in PaymentState
    },
}
_DELIVERY = {"none": (_("not delivered"), lambda request: delivery.is_undelivered())}


def _standing(invoice: Invoice) -> Standing:
    return standing_of(getattr(invoice, "unpaid", None), timezone.localdate())


def _state(invoice: Invoice) -> Any:
    if not invoice.is_issued or invoice.gross <= 0:
        return status_of(invoice)
    state = _standing(invoice).state
    return badge(state.label, TONES[state])


def _customers_of(invoices: QuerySet[Invoice]) -> QuerySet[Customer]:
    return Customer.objects.filter(pk__in=invoices.order_by().values("customer"))


@admin.register(Invoice)
class InvoiceListAdmin(InvoiceAdmin):
    list_display = ["name", "buyer", "days", "due_date", "state", "amount", "left"]
    list_select_related = ["unpaid"]
    list_filter = [
        MonthFilter,
        choice_filter("payment", _("Payment"), _PAYMENT),
        "status",
        "type",
        choice_filter("delivery", _("delivery"), _DELIVERY),
        seller_filter(Invoice),
    ]
    search_fields = ["number", "customer__search_text"]
    actions = [
        "print_selected",
        "mail_selected",
        "mark_posted",
        "remind",
        "charge_interest",
        "send_to_ksef",
        "release_selected",
    ]

    name = column(_("number"), str, order="number")
    buyer = column(_("customer"), lambda invoice: invoice.parties["buyer"]["name"])
    days = column(_("period"), lambda invoice: formatting.period(invoice.period))
    state = column(_("state"), _state)
    amount = column(_("gross"), lambda invoice: figure(money(invoice.gross)), order="gross")
    left = column(
        _("left to pay"), lambda invoice: figure(money(left) if (left := _standing(invoice).outstanding) else "–")
    )
    has_remind_permission = may("payments.add_notice")
    has_send_permission = may("einvoices.change_filing")

    def list_pieces(self, request: HttpRequest) -> Iterable[Block | Button]:
        return export_buttons(request, url_of(Invoice, "export"), has_codes=True)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        response: Any = super().changelist_view(request, extra_context)
        if listing := (getattr(response, "context_data", None) or {}).get("cl"):
            response.context_data["panels"].append(
                _totals(listing.queryset if listing.multi_page else _listed(listing))
            )
        return response

    @page("export/", permission="view")
    def export(self, request: HttpRequest) -> HttpResponse:
        records = report.invoices_with_payments(listed(self, request), timezone.localdate())
        return exported(request, "faktury", report.COLUMNS, records, type=Invoice.Type, payment_state=PaymentState)

    @admin.action(description=_("Download as one PDF"), permissions=["view"])
    def print_selected(self, request: HttpRequest, chosen: QuerySet[Invoice]) -> HttpResponse:
        return download(joined_pdfs(list(_few(chosen).values_list("pk", flat=True))), "faktury.pdf")

    @admin.action(description=_("Send by e-mail"), permissions=["issue"])
    def mail_selected(self, request: HttpRequest, chosen: QuerySet[Invoice]) -> None:
        agreed = _few(chosen).filter(customer__email_invoices=True)
        blocks = invoice_recipients(_("Only customers who agreed to e-mail are sent anything."), agreed)
        in_bulk.ask_first(request, _("Send by e-mail"), blocks, submit=_("Send"))
        invoices = list(agreed.select_related("customer__seller"))
        require_pdfs([each.pk for each in invoices])
        for invoice in invoices:
            mailing.mail_again(invoice)
        messages.success(request, _("To be sent: %(count)s.") % {"count": len(invoices)})

    @admin.action(description=_("Mark as posted"), permissions=["issue"])
    def mark_posted(self, request: HttpRequest, chosen: QuerySet[Invoice]) -> None:
        count = delivery.mark_posted(chosen, timezone.localdate(), user=request.user)
        messages.success(request, _("Marked as posted: %(count)s.") % {"count": count})

    @admin.action(description=_("Remind their customers"), permissions=["remind"])
    def remind(self, request: HttpRequest, chosen: QuerySet[Invoice]) -> HttpResponse:
        return dunning.remind_all(request, _customers_of(chosen))

    @admin.action(description=_("Issue interest notes to their customers"), permissions=["issue"])
    def charge_interest(self, request: HttpRequest, chosen: QuerySet[Invoice]) -> HttpResponse:
        return dunning.charge_all(request, _customers_of(chosen))

    @admin.action(description=_("Send to KSeF"), permissions=["send"])
    def send_to_ksef(self, request: HttpRequest, chosen: QuerySet[Invoice]) -> None:
        send_in_bulk(request, Filing.objects.filter(invoice__in=chosen.order_by().values("pk")))


def _few(chosen: QuerySet[Invoice]) -> QuerySet[Invoice]:
    released = documents.released(chosen).order_by("pk")
    if not 0 < counting.count_up_to(released, PDFS_PER_FILE) <= PDFS_PER_FILE:
        raise Refusal(_("Choose from 1 to %(limit)s issued invoices.") % {"limit": PDFS_PER_FILE})
    return released


def _listed(listing: Any) -> QuerySet[Invoice]:
    """The rows of a list's only page, without searching for them again."""
    return Invoice.objects.filter(pk__in=[each.pk for each in listing.result_list])


def _totals(invoices: QuerySet[Invoice]) -> Facts:
    """Of all that the filters leave, on every page of the list. Drafts count for nothing."""
    issued, today = invoices.filter(status=Invoice.Status.ISSUED).order_by(), timezone.localdate()
    late = Sum("unpaid__left", filter=Q(unpaid__due_date__lt=today), default=ZERO)
    sums = issued.aggregate(all=Sum("gross", default=ZERO), open=Sum("unpaid__left", default=ZERO), late=late)
    labels = (_("Issued, gross"), _("Settled"), _("Left to pay"), _("Overdue"))
    amounts = (sums["all"], sums["all"] - sums["open"], sums["open"], sums["late"])
    return Facts("", list(zip(labels, map(money, amounts), strict=True)))
