from collections.abc import Iterable
from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from common.admin.base import section
from common.admin.blocks import Block, Button, Grid, link_to, record_url, url_of
from common.admin.filters import seller_filter
from common.admin.pages import done
from common.admin.transfers import TransferAdmin
from common.polish.formatting import plain
from customers.models import Contract, Customer, Point
from customers.resources import RECIPIENT

POINTS_SHOWN = 20


@admin.register(Customer)
class CustomerAdmin(TransferAdmin):
    import_kind = "customers"
    add_label = _("Add a customer")
    list_display = ["name", "code", "nip", "city", "seller"]
    list_select_related = ["seller"]
    list_filter = [seller_filter(Customer), "kind", "collective"]
    search_fields = ["search_text"]
    panels_first = True
    fieldsets = [
        section(_("Details"), "seller code kind name nip street postal_code city email"),
        section(_("Recipient other than the buyer"), RECIPIENT, folded=True),
        section(_("Invoices"), "payment_days collective email_invoices show_excise"),
        section(_("Payments"), "refund_overpayments public_health virtual_account", folded=True),
    ]

    def response_add(self, request: HttpRequest, obj: Customer, post_url_continue: Any = None) -> HttpResponse:
        if "_save" not in request.POST:
            return super().response_add(request, obj, post_url_continue)
        return done(request, _("The customer is saved. Next, add a delivery point."), record_url(obj))

    def record_pieces(self, request: HttpRequest, record: Customer) -> Iterable[Block | Button]:
        address = {name: getattr(record, name) for name in ("street", "postal_code", "city")}
        yield Button(_("Add a point"), url_of(Point, "add", customer=record.pk, **address), "add")
        contracts = list(
            record.contracts.select_related("point").order_by("point__code", "start_date")[: POINTS_SHOWN + 1]
        )
        rows = [
            [link_to(each.point), each.point.address, link_to(each, each.days_in_words), plain(each.billed_until or "")]
            for each in contracts[:POINTS_SHOWN]
        ]
        head, empty = (
            [_("Point"), _("Address"), _("Contract"), _("Billed until")],
            _("This customer has no delivery point yet."),
        )
        more = url_of(Contract, customer=record.pk) if len(contracts) > POINTS_SHOWN else ""
        yield Grid(_("Delivery points"), head, rows, empty=empty, more_url=more)
