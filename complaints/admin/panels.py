from collections.abc import Iterable

from django.db.models import F
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.models import Invoice
from common.admin.blocks import Block, Button, Grid, link_to, url_of
from common.admin.extensions import extends
from common.polish import formatting
from complaints.admin.showing import clock_of
from complaints.items import Items
from complaints.models import Bonifikata, Complaint
from customers.models import Customer, Point


@extends(Customer)
def customer_cases(request: HttpRequest, customer: Customer) -> Iterable[Block | Button]:
    yield Button(_("Log a case"), url_of(Complaint, "new", customer=customer.pk), "support_agent", primary=True)
    if cases := list(customer.complaints.order_by(F("answered_on").desc(nulls_first=True), "deadline")[:6]):
        items, today = Items([customer.pk]), timezone.localdate()
        rows = []
        for each in cases:
            clock = clock_of(each, items.delay(each, today), today)
            rows.append([link_to(each), each.get_kind_display(), formatting.day(each.received_on), clock])
        head = [_("Case"), _("Kind"), _("Received on"), _("State")]
        yield Grid(_("Cases"), head, rows, more_url=url_of(Complaint, customer=customer.pk))


@extends(Invoice)
def dispute(request: HttpRequest, invoice: Invoice) -> Iterable[Button]:
    if invoice.is_issued:
        address = url_of(Complaint, "new", customer=invoice.customer_id, invoice=invoice.pk)
        yield Button(_("Log a complaint"), address, "support_agent")


@extends(Point)
def illegal_use(request: HttpRequest, point: Point) -> Iterable[Button]:
    yield Button(_("Illegal use"), url_of(Bonifikata, "illegal_use", point=point.pk), "gpp_bad")
