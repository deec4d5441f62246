from collections.abc import Iterable
from typing import Any

from django.contrib import admin
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.admin.invoices import ISSUE
from billing.admin.showing import preview_and_issue
from billing.inputs.fees import fees_for, name_on_invoice
from billing.models import Charge
from billing.runs import on_demand
from common.admin.base import RecordAdmin, column
from common.admin.blocks import Block, Button, Grid, Note, badge, figure, link, link_to, record_url, url_of
from common.admin.filters import seller_filter, state_filter
from common.admin.forms import StyledForm
from common.admin.pages import named_in_query, page, show
from common.polish import formatting
from customers.models import Point

WAITING = Q(invoice=None, credited_on=None)


def fate_of(charge: Charge) -> Any:
    if charge.credited_on:
        return badge(_("credited to the account"), "good")
    return link_to(charge.invoice) or badge(_("waits for the next invoice"), "info")


@admin.register(Charge)
class ChargeAdmin(RecordAdmin):
    add_label = _("Add a charge")
    intro = _("Each is added once, to the next invoice. For a fee from the tariff, start from the point's page.")
    list_display = ["name", "customer", "date", "amount", "fate"]
    list_select_related = ["customer", "invoice"]
    list_filter = [
        state_filter(waiting=(_("waits for the next invoice"), WAITING), billed=(_("invoiced"), ~WAITING)),
        "kind",
        seller_filter(Charge),
    ]
    search_fields = ["name", "customer__search_text"]
    autocomplete_fields = ["customer", "point"]

    amount = column(_("net"), lambda charge: figure(formatting.money(charge.net)))
    fate = column(_("invoice"), fate_of)

    def is_open(self, record: Charge) -> bool:
        return record.is_waiting and record.kind == Charge.Kind.FEE

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        return {"date": timezone.localdate(), **super().get_changeform_initial_data(request)}

    def record_pieces(self, request: HttpRequest, record: Charge) -> Iterable[Block | Button]:
        if record.invoice:
            yield Note(
                _("This charge is invoiced. To undo it, add one with the opposite amount."),
                details=[link_to(record.invoice)],
            )
        elif record.is_waiting and not record.outside_vat:
            yield Button(_("Invoice now"), record_url(record, "invoice_now"), "receipt_long")

    @page("fee/", permission="add")
    def fee(self, request: HttpRequest) -> HttpResponse:
        point = named_in_query(request, Point, "point")
        contract = point.contract_on(today := timezone.localdate())
        whose = {"customer": contract.customer_id, "point": point.pk}
        rows = []
        for fee in fees_for(point, min(today, contract.days.last)).values():
            name = name_on_invoice(fee)
            amount = _("you enter the cost") if fee.amount is None else formatting.money(fee.amount)
            rows.append([link(url_of(Charge, "add", **whose, name=name, net=fee.amount or ""), name), amount])
        grid = Grid(_("Fees in the tariff"), [_("Fee"), _("Net")], rows, 1, empty=_("This tariff lists no fees."))
        another = Button(_("Another charge"), url_of(Charge, "add", **whose), "add")
        return show(request, _("Add a charge"), [grid], buttons=[another])

    @page("<int:pk>/invoice/", permission=ISSUE)
    def invoice_now(self, request: HttpRequest, charge: Charge) -> HttpResponse:
        about = _("All of this customer's waiting charges go on one invoice of their own.")
        title = _("Invoice now")
        return preview_and_issue(
            request, title, about, charge.customer, StyledForm, lambda typed: on_demand.charges_now(charge.customer)
        )
