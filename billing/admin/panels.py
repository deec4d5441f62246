"""What billing adds to the pages of customers, points, meters and tariffs."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import cast

from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.admin.showing import invoices_grid
from billing.analysis import explaining
from billing.analysis.statistics import use_by_month
from billing.models import ExternalInvoice, Fix, Invoice
from billing.models.charge import Charge
from common.admin.blocks import Block, Button, Grid, Note, link_to, url_of
from common.admin.charts import bar_chart
from common.admin.extensions import extends
from common.money import total
from common.polish import formatting
from common.polish.formatting import money, number, plain, signed_money
from customers.contracts.gaps import FINAL_BILL_WITHIN, awaits_final_bill
from customers.models import Customer, Estimate, Meter, Point
from customers.models.contract import NOT_ALL_BILLED
from tariffs.models import TariffVersion

SHOWN = 6


@extends(Customer)
def customer_billing(request: HttpRequest, customer: Customer) -> Iterable[Block | Button]:
    yield Button(_("What if"), url_of(ExternalInvoice, "what_if", customer=customer.pk), "science")
    if fix := Fix.objects.filter(customer=customer).first():
        yield Note(_("Issued invoices need correcting."), "warn", [link_to(fix, _("Review the corrections"))])
    if invoices := list(customer.invoices.all()[:SHOWN]):
        yield from _why_so_much(customer, invoices)
        yield bar_chart(_("Use by month"), use_by_month(contract__customer=customer), "kWh")
        yield invoices_grid(_("Invoices"), invoices, more_url=url_of(Invoice, customer=customer.pk))


def _why_so_much(customer: Customer, invoices: list[Invoice]) -> Iterable[Grid]:
    latest, *earlier = explaining.latest_bills(customer) or [None]
    if latest is None:
        return
    words = []
    if earlier[0]:
        causes = explaining.causes(latest, earlier[0])
        amounts = {name: signed_money(amount) for name, amount in {**causes._asdict(), "all": total(causes)}.items()}
        text = _("Against the previous bill %(all)s net: use %(use)s, price %(price)s, other charges %(other)s.")
        words.append(text % amounts)
    if last := next((each for each in invoices if each.is_issued and not each.corrects_id), None):
        words += [f"{last}, {item['label']}: {signed_money(Decimal(item['amount']))}." for item in last.settlement]
    rows = [
        [
            name,
            formatting.period(bill.days),
            _("estimated use") if bill.is_estimated else "",
            bill.days.days,
            number(bill.kwh),
            plain(bill.price or "–"),
            money(bill.gas),
            money(bill.other),
            money(bill.net),
        ]
        for name, bill in zip((_("Latest"), _("Previous"), _("A year earlier")), (latest, *earlier), strict=True)
        if bill
    ]
    head = [_("Bill"), _("Period"), "", _("Days"), "kWh", "gr/kWh", _("Gas"), _("Other charges"), _("Net")]
    yield Grid(_("Why so much?"), head, rows, 6, note=" ".join(words), rank=2)


@extends(Point)
def point_billing(request: HttpRequest, point: Point) -> Iterable[Block | Button]:
    yield Button(_("Add a charge"), url_of(Charge, "fee", point=point.pk), "add_card")
    yield Button(_("End the contract"), url_of(Invoice, "end_contract", point=point.pk), "logout")
    yield Button(_("Hand over"), url_of(Invoice, "hand_over", point=point.pk), "swap_horiz")
    for end in point.contracts.filter(awaits_final_bill(timezone.localdate())).values_list("end_date", flat=True):
        due = formatting.day(cast(date, end) + FINAL_BILL_WITHIN)
        yield Note(_("The household must have its final bill by %(day)s.") % {"day": due}, "warn")
    if point.contracts.filter(NOT_ALL_BILLED).exists():
        yield Button(_("Off-cycle or final bill"), url_of(Invoice, "off_cycle", point=point.pk), "receipt_long")
        yield Button(_("Forecast"), url_of(Invoice, "forecast", point=point.pk), "trending_up")
    if invoices := list(Invoice.objects.filter(periods__point=point)[:SHOWN]):
        yield invoices_grid(_("Invoices"), invoices, more_url=url_of(Invoice, periods__point=point.pk))


@extends(Meter)
def meter_estimates(request: HttpRequest, meter: Meter) -> Iterable[Button]:
    yield Button(_("Estimate"), url_of(Estimate, "unread", meter=meter.pk), "query_stats")
    yield Button(_("Use not recorded"), url_of(Estimate, "unrecorded", meter=meter.pk), "report")


@extends(TariffVersion)
def version_what_if(request: HttpRequest, version: TariffVersion) -> Iterable[Button]:
    yield Button(_("What if"), url_of(ExternalInvoice, "what_if", version=version.pk), "science")
