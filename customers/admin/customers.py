from collections.abc import Iterable
from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from common.admin.base import TableInline, section
from common.admin.blocks import Block, Button, Grid, link_to, record_url, url_of
from common.admin.filters import seller_filter
from common.admin.pages import done, page
from common.admin.transfers import TransferAdmin
from common.polish.formatting import plain
from customers.admin.newcomer import newcomer_view
from customers.models import Contract, Customer, Point
from customers.models.contact import Contact
from customers.models.customer import POSTAL
from customers.resources import RECIPIENT

POINTS_SHOWN = 20


class ContactInline(TableInline):
    model = Contact
    fields = ["name", "phone", "email", "gets_copies"]


@admin.register(Customer)
class CustomerAdmin(TransferAdmin):
    import_kind = "customers"
    add_label = _("Add a customer alone")
    list_display = ["name", "code", "nip", "city", "seller"]
    list_select_related = ["seller"]
    list_filter = [seller_filter(Customer), "kind", "collective"]
    search_fields = ["search_text"]
    panels_first = True
    history_parts = [Contact]
    fieldsets = [
        section(_("Details"), "seller code kind name nip street postal_code city email email_invoices"),
        section(_("Address for letters"), *POSTAL, folded=True),
        section(_("Recipient other than the buyer"), RECIPIENT, folded=True),
        section(
            _("Invoices and payments"),
            "payment_days collective show_excise",
            "refund_overpayments public_health virtual_account",
            folded=True,
        ),
    ]

    def get_inlines(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        """A program that posts the released form sends no contacts."""
        is_shown = obj and (request.method != "POST" or "contacts-TOTAL_FORMS" in request.POST)
        return [ContactInline] if is_shown else []

    def list_pieces(self, request: HttpRequest) -> Iterable[Block | Button]:
        yield Button(_("New customer"), url_of(Customer, "new"), "add", primary=True)
        yield from super().list_pieces(request)

    @page("new/", permission="add customers.add_point customers.add_meter customers.add_reading")
    def new(self, request: HttpRequest) -> HttpResponse:
        return newcomer_view(request)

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
