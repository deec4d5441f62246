"""The demo's gas purchases, and an operator's invoice with a few faults in it."""

from datetime import date
from decimal import Decimal

from django.db.models import Sum

from billing.documents.papers import unsaved_copy
from billing.models import InvoiceLine
from common.days import Period, add_months, month_end
from common.db import bulk
from common.money import to_grosz
from reports import margin, operator_check
from reports.models import OperatorInvoice, Purchase
from tariffs.models import Seller


def add_books(open_month: date) -> None:
    last = add_months(open_month, -1)
    for seller in Seller.objects.all():
        sold = margin.sold(seller, Period(add_months(last, -12), month_end(last)))
        purchases = [
            Purchase(
                code=f"DEMO/{seller.mark}/{month:%Y-%m}",
                seller=seller,
                month=month,
                kwh=gas.kwh * 101 // 100,
                net=to_grosz(gas.net * (86 + month.month % 5) / 100),
            )
            for (month, _key), gas in sold.items()
        ]
        bulk.insert_with_history(purchases)
    lines = InvoiceLine.objects.filter(kind__in=operator_check.KINDS, last_day__range=(last, month_end(last)))
    sums = lines.order_by("period__point").values_list("period__point", "period__kwh").annotate(Sum("net"))
    items = [
        OperatorInvoice(point_id=point, first_day=last, last_day=month_end(last), number="DEMO/OSD/1", kwh=kwh, net=net)
        for point, kwh, net in sums
    ]
    items[1].kwh, items[1].net = (items[1].kwh or 0) + 1000, items[1].net + 29
    items[2].net += Decimal("61.20")
    bulk.insert_with_history([*items[:-1], unsaved_copy(items[0], number="DEMO/OSD/2")])
