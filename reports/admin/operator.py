from collections.abc import Iterable

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from billing.documents.sections import in_polish
from common.admin.base import column
from common.admin.blocks import Block, Button, Facts, Grid, Note, figure, link, url_of
from common.admin.filters import seller_filter
from common.admin.pages import download, page, show
from common.admin.transfers import TransferAdmin
from common.days import Period
from common.money import ZERO, total
from common.polish import formatting
from common.polish.formatting import money, number, signed_money
from customers.models import Point
from reports import operator_check
from reports.admin.choosing import chosen_month
from reports.models import OperatorInvoice

SHOWN = 200


@admin.register(OperatorInvoice)
class OperatorInvoiceAdmin(TransferAdmin):
    import_kind = "operator_invoices"
    intro = _("Import what the operator billed for each point, then compare it with the distribution that we billed.")
    list_display = ["__str__", "number", "kwh", "amount"]
    list_select_related = ["point"]
    list_filter = [seller_filter(OperatorInvoice)]
    search_fields = ["number", "point__search_text"]
    autocomplete_fields = ["point"]
    amount = column(_("net"), lambda item: figure(money(item.net)))

    def list_pieces(self, request: HttpRequest) -> Iterable[Block | Button]:
        yield Button(_("Compare"), url_of(OperatorInvoice, "compare"), "compare_arrows", primary=True)
        yield from super().list_pieces(request)

    @page("compare/", permission="view billing.view_invoice")
    def compare(self, request: HttpRequest) -> HttpResponse:
        title = _("The operator's invoice, checked")
        buttons = [
            Button(_("Import"), url_of(OperatorInvoice, "import_page"), "upload"),
            Button(_("Imported items"), url_of(OperatorInvoice), "list"),
        ]
        form, seller, month = chosen_month(request, title, self.intro, *buttons)
        if "format" in request.GET:
            with in_polish():
                found = operator_check.differences(operator_check.compare(seller, Period.month(month)))
                return download(operator_check.claim(seller, found), f"reklamacja-{seller.mark}-{month:%Y-%m}.xlsx")
        compared = list(operator_check.compare(seller, Period.month(month)))
        if not compared:
            return show(
                request,
                title,
                [Note(_("No item of the operator's ends in this month."))],
                filters=form,
                buttons=buttons,
            )
        found = operator_check.differences(compared)
        facts = [
            (_("Billed by the operator"), money(total(each.billed for each in compared))),
            (_("Agree to the grosz"), f"{number(len(compared) - len(found))} / {number(len(compared))}"),
            (_("Billed too much"), money(total(each.at_stake for each in found if each.at_stake > 0))),
            (_("Billed too little"), money(ZERO - total(each.at_stake for each in found if each.at_stake < 0))),
        ]
        rows = [
            [
                link(url_of(Point, "change", each.point_id), each.point),
                formatting.period(each.days),
                each.cause,
                money(each.billed),
                money(each.expected - each.twice),
                signed_money(each.at_stake),
            ]
            for each in found[:SHOWN]
        ]
        head = [_("Point"), _("Period"), _("Likely cause"), _("Billed by the operator"), _("Expected"), _("Difference")]
        note = (
            _("The largest of %(count)s. The workbook has them all.") % {"count": len(found)}
            if len(found) > SHOWN
            else ""
        )
        buttons.insert(
            0, Button(_("Download the claim"), f"{request.get_full_path()}&format=xlsx", "download", primary=True)
        )
        blocks: list[Block] = [Facts("", facts), Grid(_("Differences"), head, rows, 3, empty=_("None."), note=note)]
        return show(request, title, blocks, filters=form, buttons=buttons)
