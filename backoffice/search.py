"""One box that finds a customer, NIP, point, meter, invoice or case, with or without Polish letters."""

import re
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

    def more(model: Any, records: list[Any]) -> str:
        return url_of(model, q=typed) if len(records) == SHOWN else ""

    grids = [
        Grid(
            _("Customers"),
            [_("Customer"), _("NIP"), _("Address")],
            [[link_to(each), each.nip, each.address] for each in customers],
            more_url=more(Customer, customers),
        ),
        Grid(
            _("Delivery points"),
            [_("Point"), _("Customer"), _("Address")],
            [[link_to(each), each.holder.name, each.address] for each in points],
            more_url=more(Point, points),
        ),
        Grid(
            _("Meters"),
            [_("Meter"), _("Point"), _("Customer")],
            [[link_to(each), each.point.code, each.point.holder.name] for each in meters],
            more_url=more(Meter, meters),
        ),
        invoices_grid(_("Invoices"), invoices, with_customer=True, more_url=more(Invoice, invoices)),
        Grid(
            _("Cases"),
            [_("Case"), _("Received on")],
            [[link_to(each), day(each.received_on)] for each in cases],
            more_url=more(Complaint, cases),
        ),
    ]
    blocks: list[Block] = [grid for grid in grids if grid.rows]
    nothing = Note(_("Nothing was found. Try part of a name, a NIP, or the number of a point, meter or invoice."))
    return show(request, _("Search: %(words)s") % {"words": typed}, blocks or [nothing], searched=typed)
