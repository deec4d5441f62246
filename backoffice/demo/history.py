"""One demo seller with its customers and a billed history."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from random import Random

from backoffice.demo import invented
from billing import runs
from billing.printing import delivery
from billing.runs import closing
from common.days import DAY, Period, add_months, month_end
from common.db import bulk
from customers.models import Customer, Meter, Point, Reading, Terms
from customers.readings import save_readings
from tariffs.files import BUILT_IN, read_tariff
from tariffs.models import CalorificValue, Seller, Tariff
from tariffs.versions import store_tariff

MUNICIPAL_CUSTOMER = 14


@dataclass
class Site:
    point: Point
    meter: Meter
    trade: invented.Trade
    dial: int


@dataclass
class DemoSeller:
    seller: Seller
    tariff: Tariff
    area: str
    first_month: date
    open_month: date
    chance: Random
    today: date
    sites: list[Site] = field(default_factory=list)

    @property
    def billed_months(self) -> list[date]:
        return list(Period(self.first_month, self.open_month - DAY).months())

    def add_customer(self, number: int, trade: invented.Trade, **values: object) -> Customer:
        name = f"{trade.name} „{invented.NAMES[number % len(invented.NAMES)]}” sp. z o.o."
        if number == MUNICIPAL_CUSTOMER:
            name = "Gmina Przykładowa"
            values |= {"unit_kind": "municipal", "unit_name": "Szkoła Podstawowa nr 1", "unit_street": "ul. Szkolna 1"}
            values |= {"unit_postal_code": self.seller.postal_code, "unit_city": self.seller.city}
        is_household = values.get("kind") == Customer.Kind.HOUSEHOLD
        return Customer.objects.create(
            code=f"DEMO-{number:03}",
            seller=self.seller,
            name=f"{trade.name} nr {number} (DEMO)" if is_household else name,
            nip="" if is_household else invented.invented_nip(100 + number),
            email=f"demo-{number:03}@example.com",
            **self._address(),
            **values,
        )

    def _address(self) -> dict[str, str]:
        street = f"ul. {self.chance.choice(invented.STREETS)} {self.chance.randint(1, 80)}"
        return {"street": street, "postal_code": self.seller.postal_code, "city": self.seller.city}

    def add_site(
        self, customer: Customer, trade: invented.Trade, *, terms: dict[str, object] | None = None, **values: object
    ) -> Site:
        code = f"{self.seller.mark}-{len(self.sites) + 1:04}"
        point = Point.objects.create(
            code=f"DEMO-{code}",
            customer=customer,
            calorific_area=self.area,
            start_date=self.first_month,
            **self._address(),
            **values,
        )
        Terms.objects.create(
            point=point, tariff=self.tariff, capacity=trade.capacity, price_kind=trade.price_kind, **(terms or {})
        )
        dial = self.chance.randint(1_000, 90_000)
        meter = Meter.objects.create(
            serial=f"G-{code}", point=point, digits=7, installed_on=self.first_month, initial_reading=dial
        )
        self.sites.append(Site(point, meter, trade, dial))
        return self.sites[-1]

    def read(self, month: date, *, skip: tuple[Site, ...] = (), percent: dict[int, int] | None = None) -> None:
        """`percent` scales the use at some points, by their keys."""
        readings = []
        for site in self.sites:
            site.dial += (
                invented.monthly_m3(site.trade, month, self.chance) * (percent or {}).get(site.point.pk, 100) // 100
            )
            months = (month.year - self.first_month.year) * 12 + month.month - self.first_month.month + 1
            if site not in skip and months % site.point.cycle_months == 0:
                readings.append(Reading(meter=site.meter, date=month_end(month), value=site.dial))
        save_readings(readings, actor=None, today=self.today)

    def bill(self, month: date, *, estimate: bool = False) -> None:
        order = runs.RunOptions(issue_date=add_months(month, 1), accept_warnings=True, estimate=estimate)
        runs.work_through(run := runs.run_for(self.seller, month), order)
        delivery.mark_posted(run.invoices.all(), add_months(month, 1), user=None)
        closing.close(run, user=None)


def new_seller(
    number: int,
    code: str,
    name: str,
    place: tuple[str, str],
    *,
    first_month: date,
    open_month: date,
    today: date,
    tariff_file: str = "",
) -> DemoSeller:
    seller = Seller.objects.create(
        code=code,
        name=f"{name} (DEMO)",
        nip=invented.invented_nip(number),
        street="ul. Demonstracyjna 1",
        postal_code=place[0],
        city=place[1],
        bank_account=invented.invented_account(number),
        email=f"biuro-{code}@example.com",
        has_portal=True,
        tax_office="0202",
        footer="Dokument demonstracyjny: NIP, rachunek, odbiorcy i odczyty są zmyślone.",
    )
    content = tariff_file.encode() or BUILT_IN[code].read_bytes()
    tariff = store_tariff(read_tariff(content, name=code), seller=seller).version.tariff
    demo = DemoSeller(seller, tariff, f"DEMO-{seller.mark}", first_month, open_month, Random(number), today)
    add_calorific_values(demo.area, Period(add_months(first_month, -1), open_month), demo.chance)
    return demo


def add_calorific_values(area: str, months: Period, chance: Random) -> None:
    values: list[tuple[date, Decimal]] = [(month, invented.calorific_value(chance)) for month in months.months()]
    bulk.insert_with_history(
        [CalorificValue(area=area, month=month, value=value, unit="MJ/m3") for month, value in values]
    )
