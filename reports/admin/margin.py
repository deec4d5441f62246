import dataclasses
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from common.admin.base import column
from common.admin.blocks import Block, Button, Grid, Partial, figure, url_of
from common.admin.charts import paired_chart
from common.admin.filters import seller_filter
from common.admin.pages import download, page, show
from common.admin.transfers import TransferAdmin
from common.days import Period, add_months, month_end
from common.polish import formatting
from common.polish.formatting import money, number
from common.tables import cells, writer
from reports import margin
from reports.admin.choosing import chosen_month
from reports.models import Purchase
from tariffs.models import Seller

MONTHS = 12
CUSTOMERS_SHOWN = 25


@admin.register(Purchase)
class PurchaseAdmin(TransferAdmin):
    import_kind = "purchases"
    add_label = _("Add a purchase")
    list_display = ["code", "seller", "month_name", "energy", "amount"]
    list_select_related = ["seller"]
    list_filter = [seller_filter(Purchase)]
    search_fields = ["code"]
    month_name = column(_("month"), lambda purchase: formatting.month(purchase.month), order="month")
    energy = column("kWh", lambda purchase: figure(number(purchase.kwh)))
    amount = column(_("net"), lambda purchase: figure(money(purchase.net)))

    def list_pieces(self, request: HttpRequest) -> Iterable[Block | Button]:
        yield from super().list_pieces(request)
        yield Button(_("Margin"), url_of(Purchase, "report"), "monitoring")

    @page("margin/", permission="view billing.view_invoice")
    def report(self, request: HttpRequest) -> HttpResponse:
        about = _("Gas bought against gas billed, net, for the 12 months up to the one chosen.")
        buttons = [
            Button(_("Import purchases"), url_of(Purchase, "import_page"), "upload"),
            Button(_("Purchases"), url_of(Purchase), "list"),
        ]
        form, seller, month = chosen_month(request, _("Margin"), about, *buttons)
        days = Period(add_months(month, 1 - MONTHS), month_end(month))
        records = {cells.month(each["month"]): each for each in margin.records(seller, days)}
        unbilled = margin.unbilled(seller, days)
        tables = [_months(records, unbilled), _estimates(records, unbilled), *_breakdowns(seller, month)]
        if "format" in request.GET:
            sheets = [writer.Sheet(str(each.title), list(map(str, each.head)), each.rows) for each in tables]
            return download(writer.to_workbook(sheets), f"marza-{seller.mark}-{month:%Y-%m}.xlsx")
        by_month, estimates, *breakdowns = map(_shown, tables)
        charts = [
            paired_chart(
                title,
                {day: (each[one], each[other]) for day, each in records.items()},
                unit,
                (margin.COLUMNS[one], margin.COLUMNS[other]),
            )
            for title, one, other, unit in (
                (_("Energy"), "kwh_bought", "kwh_sold", "kWh"),
                (_("Cost and revenue"), "cost", "gas_revenue", "zł"),
            )
        ]
        buttons.insert(
            0, Button(_("Download the workbook"), f"{request.get_full_path()}&format=xlsx", "download", primary=True)
        )
        blocks = [
            Partial("admin/side_by_side.html", {"blocks": charts}),
            by_month,
            estimates if unbilled else None,
            *breakdowns,
        ]
        return show(request, _("Margin"), blocks, filters=form, buttons=buttons)


def _shown(table: Grid) -> Grid:
    rows = [
        [money(cell) if isinstance(cell, Decimal) else formatting.plain(cell) for cell in row]
        for row in table.rows[:CUSTOMERS_SHOWN]
    ]
    note = _("The largest of %(count)s. The workbook has them all.") % {"count": len(table.rows)}
    return dataclasses.replace(
        table, rows=rows, empty=_("None."), note=note if len(rows) < len(table.rows) else table.note
    )


def _months(records: dict[date, dict[str, Any]], unbilled: dict[date, margin.Unbilled]) -> Grid:
    names, rows = list(margin.COLUMNS)[2:], []
    for month, record in reversed(records.items()):
        lacks = [_("not fully billed")] * (month in unbilled) + [_("no purchases")] * (not record["cost"])
        rows.append([formatting.month(month), ", ".join(map(str, lacks)), *(record[name] for name in names)])
    return Grid(_("By month"), [_("Month"), _("Note"), *(margin.COLUMNS[name] for name in names)], rows, 5)


def _estimates(records: dict[date, dict[str, Any]], unbilled: dict[date, margin.Unbilled]) -> Grid:
    rows = [
        [
            formatting.month(month),
            each.contracts,
            each.unknown,
            each.kwh,
            each.net,
            records[month]["margin"] + each.net if records.get(month, {}).get("cost") else "–",
        ]
        for month, each in sorted(unbilled.items(), reverse=True)
    ]
    head = [_("Month"), _("Contracts"), _("With no estimate"), "kWh", _("Gas revenue"), _("Margin with it")]
    note = _("An estimate, at each contract's last billed daily use and price. It is in no figure above.")
    return Grid(_("Unbilled gas"), head, rows, 5, note=note)


def _breakdowns(seller: Seller, month: date) -> Iterator[Grid]:
    customers = {key: f"{name} ({code})" for key, name, code in seller.customers.values_list("pk", "name", "code")}
    for title, head, by, names in (
        (_("By group"), _("Group"), "standing__group", {}),
        (_("By customer"), _("Customer"), "contract__customer", customers),
    ):
        sold = sorted(margin.sold(seller, Period.month(month), by).items(), key=lambda each: -each[1].net)
        rows = [[names.get(key, key), gas.kwh, gas.net] for (_month, key), gas in sold]
        yield Grid(f"{title}, {formatting.month(month)}", [head, _("kWh sold"), _("Gas revenue")], rows, 2)
