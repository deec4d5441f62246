"""One box that finds a customer, NIP, point, meter, invoice or case, with or without Polish letters."""

import re
from collections.abc import Callable
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from billing.admin.showing import invoices_grid
from billing.models import Invoice
from common.admin.blocks import Block, Grid, Note, link_to, record_url, url_of
from common.admin.pages import show
from common.polish.formatting import day
from common.polish.text import clean, fold
from complaints.models import Complaint
from customers.models import Customer, Meter, Point

SHOWN = 15


def search(request: HttpRequest) -> HttpResponse:
    if not request.user.has_perm("customers.view_customer"):
        raise PermissionDenied
    typed = clean(request.GET.get("q", ""))[:100]
    as_nip = re.sub(r"[\s-]", "", typed).upper().removeprefix("PL")
    words = [Q(search_text__contains=word) for word in fold(typed).split()]
    worded = Q(*words) | Q(search_text__contains=as_nip) if as_nip.isdecimal() else Q(*words)

    def find(queryset: Any, condition: Q) -> list[Any]:
        return list(queryset.filter(condition).order_by()[:SHOWN]) if typed else []

    customers = find(Customer.objects.all(), worded)
    points = find(Point.objects.prefetch_related("contracts__customer"), worded)
    meters = find(Meter.objects.prefetch_related("point__contracts__customer"), Q(serial__icontains=typed))
    has_digit = any(map(str.isdecimal, typed))
    numbers = Invoice.objects.filter(number__contains=typed.upper()).order_by().values("pk")
    invoices = find(Invoice.objects.all(), Q(pk__in=numbers)) if has_digit else []
    cases = find(Complaint.objects.all(), Q(code__icontains=typed)) if has_digit else []
    if len(found := [*customers, *points, *meters, *invoices, *cases]) == 1:
        return redirect(record_url(found[0]))

    def more(records: list[Any]) -> str:
        return url_of(records[0], q=typed) if len(records) == SHOWN else ""

    def grid(title: Any, head: list[Any], records: list[Any], cells: Callable[[Any], list[Any]]) -> Grid:
        return Grid(title, head, [[link_to(each), *cells(each)] for each in records], more_url=more(records))

    point, customer, address = _("Point"), _("Customer"), _("Address")
    grids = [
        grid(_("Customers"), [customer, _("NIP"), address], customers, lambda each: [each.nip, each.address]),
        grid(_("Delivery points"), [point, customer, address], points, lambda each: [each.holder.name, each.address]),
        grid(
            _("Meters"), [_("Meter"), point, customer], meters, lambda each: [each.point.code, each.point.holder.name]
        ),
        invoices_grid(_("Invoices"), invoices, with_customer=True, more_url=more(invoices)),
        grid(_("Cases"), [_("Case"), _("Received on")], cases, lambda each: [day(each.received_on)]),
    ]
    blocks: list[Block] = [each for each in grids if each.rows]
    nothing = Note(_("Nothing was found. Try part of a name, a NIP, or the number of a point, meter or invoice."))
    return show(request, _("Search: %(words)s") % {"words": typed}, blocks or [nothing], searched=typed)
