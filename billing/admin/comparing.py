from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from billing.analysis import comparing
from billing.models import ExternalInvoice
from billing.resources import COMPARISON_COLUMNS, comparison_records
from common.admin.base import column
from common.admin.blocks import Block, Button, Facts, Grid, Note, badge, figure, link_to, url_of
from common.admin.filters import seller_filter
from common.admin.forms import StyledForm
from common.admin.pages import exported, page, show
from common.admin.transfers import TransferAdmin, export_buttons, listed
from common.money import total
from common.polish import formatting
from common.polish.formatting import money, number, signed_money
from customers.models import Contract, Customer
from tariffs.models import Seller, TariffVersion

SHOWN = 500
WHAT_IF_COLUMNS = {
    "customer": _("Customer"),
    "kwh": "kWh",
    "billed": _("Net billed"),
    "other": _("Net under this version"),
    "difference": _("Difference"),
    "left_out": _("Left out"),
}


class WhatIfForm(StyledForm):
    version = forms.ModelChoiceField(TariffVersion.objects.all(), label=_("Tariff version"))
    seller = forms.ModelChoiceField(
        Seller.objects.all(), label=_("Seller"), required=False, empty_label=_("The tariff's own")
    )
    customer = forms.ModelChoiceField(Customer.objects.all(), required=False, widget=forms.HiddenInput)


@admin.register(ExternalInvoice)
class ExternalInvoiceAdmin(TransferAdmin):
    import_kind = "external_invoices"
    intro = _("Import another system's invoice totals, then compare them with what the same readings give here.")
    list_display = ["__str__", "point", "first_day", "last_day", "amount"]
    list_select_related = ["point"]
    list_filter = [seller_filter(ExternalInvoice)]
    search_fields = ["number", "point__search_text"]
    autocomplete_fields = ["point"]

    amount = column(_("net"), lambda external: figure(money(external.net)))

    def list_pieces(self, request: HttpRequest) -> Iterable[Block | Button]:
        address = f"{url_of(ExternalInvoice, 'compare')}?{request.GET.urlencode()}"
        yield Button(_("Compare"), address, "compare_arrows", primary=True)
        yield from super().list_pieces(request)

    @page("compare/", permission="view")
    def compare(self, request: HttpRequest) -> HttpResponse:
        if "format" in request.GET:
            return exported(request, "porownanie", COMPARISON_COLUMNS, comparison_records(listed(self, request)))
        results = sorted(comparing.compare(listed(self, request)), key=lambda each: each.agrees)
        rated = [(each.external.net, each.bill.net) for each in results if each.bill]
        summary = [
            (_("Invoices"), number(len(results))),
            (_("Agree to the grosz"), number(sum(each.agrees for each in results))),
            (_("Cannot be rated"), number(len(results) - len(rated))),
            (_("Net difference"), signed_money(total(theirs - ours for theirs, ours in rated))),
        ]
        head = [_("Number"), _("Point"), _("Period"), "", _("Billed"), _("Expected"), _("Difference")]
        rows = [_compared_row(each) for each in results[:SHOWN]]
        grid = Grid("", head, rows, 3, empty=self.intro, note=_("Net amounts. Differences come first."))
        return show(
            request, _("Parallel run"), [Facts("", summary), grid], buttons=export_buttons(request, request.path)
        )

    @page("what-if/", permission="billing.view_invoice")
    def what_if(self, request: HttpRequest) -> HttpResponse:
        form = WhatIfForm(request.GET if "version" in request.GET else None, initial=request.GET.dict())
        about = Note(
            _("The last 12 billed months, priced as if one tariff version had held throughout. Nothing is saved."),
            "plain",
        )
        if not form.is_valid():
            return show(request, _("What if"), [about], filters=form)
        version, seller, customer = (form.cleaned_data[name] for name in ("version", "seller", "customer"))
        contracts = Contract.objects.all()
        if customer:
            contracts = contracts.filter(customer=customer)
        elif seller := seller or version.tariff.seller:
            contracts = contracts.filter(customer__seller=seller)
        results = comparing.what_if(contracts, version)
        if "format" in request.GET:
            records = (
                vars(each)
                | {"customer": str(each.customer), "difference": each.difference, "left_out": " ".join(each.left_out)}
                for each in results
            )
            return exported(request, "symulacja", WHAT_IF_COLUMNS, records)
        left_out = [reason for each in results for reason in each.left_out]
        warning = Note(_("These periods cannot be priced and count on neither side:"), "warn", left_out[:20])
        blocks = [about, warning if left_out else None, _what_if_grid(results)]
        if customer and results:
            blocks += _by_month(results[0])
        return show(request, _("What if"), blocks, filters=form, buttons=export_buttons(request, request.path))


def _compared_row(each: comparing.Compared) -> list[Any]:
    theirs, bill = each.external, each.bill
    verdict: Any = each.problem or (badge(_("agrees"), "good") if each.agrees else badge(_("differs"), "warn"))
    if bill and theirs.kwh not in (None, bill.kwh):
        verdict = badge(f"{number(theirs.kwh or 0)} ≠ {number(bill.kwh)} kWh", "warn")
    elif bill and not each.agrees and not each.difference:
        verdict = badge(_("VAT differs"), "warn")
    amounts = [money(bill.net), signed_money(theirs.net - bill.net)] if bill else ["", ""]
    days = formatting.period(theirs.period)
    return [theirs.number, link_to(theirs.point), days, verdict, money(theirs.net), *amounts]


def _what_if_grid(results: list[comparing.WhatIf]) -> Grid:
    rows = [
        [link_to(each.customer), number(each.kwh), money(each.billed), money(each.other), signed_money(each.difference)]
        for each in results[:SHOWN]
    ]
    billed, other = total(each.billed for each in results), total(each.other for each in results)
    kwh = sum(each.kwh for each in results)
    foot = [_("Total"), number(kwh), money(billed), money(other), signed_money(other - billed)]
    return Grid("", list(WHAT_IF_COLUMNS.values())[:5], rows, 4, foot=foot, empty=_("Nothing has been billed yet."))


def _by_month(result: comparing.WhatIf) -> list[Any]:
    months = dict(sorted(result.months.items()))
    rows = [
        [formatting.month(month), number(kwh), money(billed), money(other), signed_money(other - billed)]
        for month, (kwh, billed, other) in months.items()
    ]
    return [Grid(_("By month"), [_("Month"), *list(WHAT_IF_COLUMNS.values())[1:5]], rows, 4)]
