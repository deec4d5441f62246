"""The demo: four sellers, a year of history, and a last month left to bill with a few real problems in it."""

from datetime import date
from decimal import Decimal
from typing import Any

from backoffice.demo.books import add_books
from backoffice.demo.history import DemoSeller, new_seller
from backoffice.demo.invented import TRADES, Trade
from backoffice.demo.market import add_market
from backoffice.demo.money import add_suspension, add_unmatched, pay_month
from backoffice.demo.service import add_cases
from billing import corrections
from billing.models import Charge, ExternalInvoice
from common.days import DAY, add_months, month_end, month_of
from customers.contracts.handover import hand_over
from customers.meters import exchange_meter
from customers.models import Reading
from customers.readings import save_readings
from tariffs.files import read_tariff
from tariffs.models import CalorificValue, Tariff
from tariffs.versions import copy_version, store_tariff

OPERATOR = """
code = "demo-osd"
kind = "distribution"
name = "Taryfa operatora (DEMO, stawki zmyślone)"
valid_from = 2019-01-01
rules = { overrun_multiplier = 6 }
groups = [
    { code = "W-3", capacity_up_to = 110, variable = 4.5, fixed_monthly = 42.00 },
    { code = "W-5", capacity_above = 110, variable = 2.9, fixed_capacity = 0.72 },
]
fees = [{ code = "resumption", name = "Wznowienie dostarczania gazu", amount = 210.00 }]
"""


def fill_demo(today: date) -> None:
    open_month = add_months(month_of(today), -1)
    recent: dict[str, Any] = {"first_month": add_months(open_month, -13), "open_month": open_month, "today": today}
    operator = store_tariff(read_tariff(OPERATOR.encode(), name="demo"), seller=None).version.tariff
    energomedia = new_seller(1, "energomedia", "Energomedia", ("32-540", "Trzebinia"), **recent)
    _energomedia(energomedia)
    add_cases(energomedia, today)
    add_unmatched(energomedia, today)
    _efengaz(new_seller(2, "efengaz", "Efengaz", ("80-001", "Gdańsk"), **recent), operator)
    shorter = {**recent, "first_month": add_months(open_month, -6)}
    _federal_mogul(new_seller(3, "federal-mogul", "Federal-Mogul Gorzyce", ("39-432", "Gorzyce"), **shorter))
    add_market(open_month, today)
    add_books(open_month)


def _energomedia(demo: DemoSeller) -> None:
    for number, trade in enumerate(TRADES, 1):
        demo.add_site(demo.add_customer(number, trade, show_excise=number == 2), trade)
    glassworks = Trade("Huta Szkła", 9000, 310_000, TRADES[0].season, "exempt")
    demo.add_site(
        demo.add_customer(15, glassworks),
        glassworks,
        terms={"annual_kwh": 41_000_000, "individual_price": Decimal("12.450")},
    )
    chain = demo.add_customer(16, TRADES[5], collective=True)
    for _place in range(3):
        demo.add_site(chain, TRADES[5])
    demo.add_site(
        demo.add_customer(17, TRADES[8]),
        TRADES[8],
        cycle_months=3,
        monthly_forecasts=True,
        terms={"annual_kwh": 42_000},
    )
    unread, typo, leak, exchanged, estimated, misread = (demo.sites[place] for place in (0, 3, 5, 7, 9, 10))
    let, vacated = demo.sites[11:13]
    for place, month in enumerate(demo.billed_months):
        if place == 6:
            exchanged.meter = exchange_meter(
                exchanged.meter,
                day=month + 11 * DAY,
                final_reading=exchanged.dial + 4000,
                serial="G-ENE-NOWY",
                digits=7,
                initial_reading=0,
            )
            exchanged.dial = 0
        if place == 8:
            hand_over(let.point, demo.add_customer(41, let.trade), month, let.dial, today=demo.today)
        if place == 11:
            hand_over(vacated.point, None, month, vacated.dial, today=demo.today)
        demo.read(
            month, skip=(estimated,) if place == 9 else (), percent={exchanged.point.pk: 65} if place == 6 else None
        )
        demo.bill(month, estimate=place == 9)
        pay_month(demo, month, demo.today)
    _parallel_run(demo)
    # Found to be too high after it was invoiced: a correction waits to be issued.
    last = Reading.objects.get(meter=misread.meter, date=demo.open_month - DAY)
    last.value -= 400
    last.save()
    corrections.refresh(misread.point.customer, today=demo.today)
    demo.read(demo.open_month, skip=(unread, typo), percent={leak.point.pk: 420})
    mistyped = Reading(meter=typo.meter, date=month_end(demo.open_month), value=typo.dial // 10)
    save_readings([mistyped], actor=None, today=demo.today)


def _parallel_run(demo: DemoSeller) -> None:
    """The "other system" agrees, but for one subscription that it got wrong."""
    for place, site in enumerate(demo.sites[:6]):
        billed = site.point.billed_periods.latest("last_day")
        net = billed.net + (Decimal("10.06") if place == 2 else 0)
        ExternalInvoice.objects.create(
            number=f"DEMO/{place + 1}", point=site.point, first_day=billed.first_day, last_day=billed.last_day, net=net
        )


def _efengaz(demo: DemoSeller, operator: Tariff) -> None:
    for number, trade in enumerate(TRADES, 18):
        mixed = {"heating_share": Decimal(30)} if trade.name == "Ogrodnictwo" else {}
        demo.add_site(demo.add_customer(number, trade), trade, terms={"distribution_tariff": operator, **mixed})
    version = copy_version(
        demo.tariff.versions.get(),
        name="Cennik 2 (DEMO, ceny zmyślone)",
        valid_from=add_months(demo.open_month, -2) + 15 * DAY,
    )
    for group in version.groups.all():
        group.price_exempt, group.price_heating = Decimal("15.200"), Decimal("15.590")
        group.save()
    grown = demo.sites[1].point.terms.get()
    grown.pk, grown.valid_from, grown.capacity = None, add_months(demo.open_month, -4), 480
    grown.save()
    for month in demo.billed_months:
        demo.read(month)
        demo.bill(month)
        pay_month(demo, month, demo.today)
    add_suspension(demo, demo.today)
    demo.read(demo.open_month)
    CalorificValue.objects.filter(area=demo.area, month=demo.open_month).delete()


def _federal_mogul(demo: DemoSeller) -> None:
    # The published tariff ended with 2024.
    version = copy_version(
        demo.tariff.versions.get(), name="Taryfa 2025 (DEMO, ceny zmyślone)", valid_from=date(2025, 1, 1)
    )
    for group in version.groups.all():
        group.price_exempt, group.price_heating = Decimal("24.800"), Decimal("25.190")
        group.save()
    for number, trade in enumerate(TRADES[:9], 32):
        demo.add_site(demo.add_customer(number, trade), trade)
    for month in demo.billed_months:
        demo.read(month)
        demo.bill(month)
        pay_month(demo, month, demo.today)
    demo.read(demo.open_month)
    point = demo.sites[0].point
    Charge.objects.create(
        customer=point.customer,
        point=point,
        date=demo.open_month + 8 * DAY,
        name="Dodatkowy odczyt (pkt 7 b taryfy)",
        net=Decimal("40.53"),
    )
