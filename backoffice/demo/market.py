"""The demo's invented seller, who sells to businesses at an index and to households at a fixed price."""

from datetime import date
from decimal import Decimal

from backoffice.demo.history import DemoSeller, new_seller
from backoffice.demo.invented import HEATING, TRADES, Trade
from backoffice.demo.money import pay_month
from common.days import DAY, Period, add_months, month_end
from common.db import bulk
from customers.models import Customer
from payments import collecting
from tariffs.indices import days_of
from tariffs.models import IndexValue

PRICE_LIST = """
code = "wzorcowy"
kind = "sale"
name = "Cennik Gazu Wzorcowego (DEMO, ceny zmyślone)"
valid_from = 2019-01-01

[[groups]]
code = "DOM"
capacity_up_to = 110
subscription = 6.50
prices = { exempt = 20.400, heating = 20.790 }

[[groups]]
code = "SPOT"
capacity_above = 110
subscription = 150.00
index = { code = "DEMO-DA", mean = "plain", margin = 22.00, heating = 3.90 }

[[charges]]
code = "efficiency"
name = "Efektywność energetyczna"
per = "kwh"
rate = 0.300
groups = ["SPOT"]

[[charges]]
code = "storage"
name = "Magazynowanie"
per = "capacity_hour"
rate = 0.021
groups = ["SPOT"]
"""
HOME = Trade("Gospodarstwo domowe", 40, 140, HEATING, "exempt")
IN_ARREARS = "DEMO-053"


def _add_index(demo: DemoSeller) -> None:
    """The last two days are left for the clerk."""
    values, value = [], Decimal(170)
    for day in days_of(Period(demo.first_month, month_end(demo.open_month) - 2 * DAY)):
        value += Decimal(demo.chance.randint(-400, 400)).scaleb(-2) + (170 - value) // 20
        values.append(IndexValue(index="DEMO-DA", date=day, value=value))
    bulk.insert_with_history(values)


def add_market(open_month: date, today: date) -> None:
    months = {"first_month": add_months(open_month, -5), "open_month": open_month, "today": today}
    demo = new_seller(4, "wzorcowy", "Gaz Wzorcowy", ("00-999", "Przykładowo"), tariff_file=PRICE_LIST, **months)
    _add_index(demo)
    for number, trade in enumerate(TRADES[1:4], 47):
        demo.add_site(demo.add_customer(number, trade), trade, terms={"margin": Decimal(15)} if number == 48 else {})
    for number in range(50, 54):
        demo.add_site(demo.add_customer(number, HOME, kind=Customer.Kind.HOUSEHOLD), HOME)
    for month in demo.billed_months:
        demo.read(month)
        demo.bill(month)
        pay_month(demo, month, today, stopped=[IN_ARREARS])
    collecting.remind(Customer.objects.get(code=IN_ARREARS), today - 3 * DAY, user=None)
    demo.read(open_month)
