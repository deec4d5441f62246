"""Fifty invented customers, stored by the real imports. Larger databases are copies of them."""

import csv
from collections.abc import Iterable, Iterator
from datetime import date
from pathlib import Path

from backoffice.demo.invented import NAMES, STREETS, TRADES, invented_account, invented_nip
from benchmarks.installation import Cost, Installation
from common.days import DAY, add_months, month_end

POINTS = 50
START = date(2025, 1, 1)
# Each point has this many monthly readings, billed elsewhere, before the month that the benchmark bills.
EARLIER_MONTHS = 9
MONTH = add_months(START, EARLIER_MONTHS)
DISTRIBUTION = """
code = "osd"
kind = "distribution"
name = "Taryfa operatora"
valid_from = 2019-01-01
rules = { overrun_multiplier = 6 }
groups = [{ code = "W", variable = 3.125, fixed_monthly = 40, fixed_capacity = 0.7 }]
"""

Record = dict[str, object]


def bill(months_later: int = 0) -> tuple[object, ...]:
    month = add_months(MONTH, months_later)
    return "bill", "--month", f"{month:%Y-%m}", "--issue", "--issue-date", add_months(month, 1), "--accept-warnings"


def open_shop(site: Installation) -> None:
    site.manage("migrate", "-v0")
    seller = {"code": "gaz", "name": "Gaz Próbny sp. z o.o.", "nip": invented_nip(1), **address(0)}
    load(site, "sellers", [seller | {"bank_account": invented_account(1)}])
    site.manage("load_tariff", "energomedia", "--seller", "gaz")
    (tariff := site.folder / "osd.toml").write_text(DISTRIBUTION)
    site.manage("load_tariff", tariff)


def plant(site: Installation) -> Installation:
    open_shop(site)
    months = (add_months(START, place) for place in range(24))
    load(
        site,
        "calorific_values",
        ({"area": "A", "month": f"{m:%Y-%m}", "value": "40.5", "unit": "MJ/m3"} for m in months),
    )
    numbers = range(1, POINTS + 1)
    load(site, "customers", map(customer, numbers))
    load(site, "points", map(_point, numbers))
    load(site, "meters", map(meter, numbers))
    load(site, "readings", readings(POINTS, range(EARLIER_MONTHS)))
    return site


def load(site: Installation, kind: str, records: Iterable[Record]) -> Cost:
    return site.manage("import_data", kind, write(site.folder / f"{kind}.csv", records))


def write(path: Path, records: Iterable[Record]) -> Path:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, delimiter=";")
        for place, record in enumerate(records):
            writer.writerows([record.values()] if place else [record.keys(), record.values()])
    return path


def readings(meters: int, months: range, *, shared: int = EARLIER_MONTHS) -> Iterator[Record]:
    """After the `shared` months, which copies share with their originals, each meter goes at a pace of its own."""
    for month in months:
        day = month_end(add_months(START, month))
        for number in range(1, meters + 1):
            usual = TRADES[(number - 1) % POINTS % len(TRADES)].monthly_m3
            extra = usual * (number % 199) // 1000 * max(month + 1 - shared, 0)
            yield {"meter": f"G{number:06}", "date": day, "value": usual * (month + 1) + extra}


def read_month(site: Installation, points: int, months_later: int = 0) -> Cost:
    month = EARLIER_MONTHS + months_later
    return load(site, "readings", readings(points, range(month, month + 1), shared=month))


def bill_and_pay_months(site: Installation, count: int) -> None:
    end = EARLIER_MONTHS + count
    load(site, "readings", readings(POINTS, range(EARLIER_MONTHS, end), shared=end))
    site.manage(*bill(count - 1), "--no-pdf")
    pay_all(site)


def pay_all(site: Installation) -> None:
    billed = site.sql(
        "SELECT invoice.id, code, issue_date, printf('%d.%02d', gross / 100, gross % 100), number"
        " FROM billing_invoice invoice JOIN customers_customer customer ON customer.id = customer_id ORDER BY 1"
    )
    names = ("customer", "date", "amount", "title")
    load(site, "payments", ({"code": f"W{key:06}", **dict(zip(names, row, strict=True))} for key, *row in billed))


def payments() -> Iterator[Record]:
    """Too little for most invoices, so that there are debtors."""
    for number in range(1, POINTS + 1):
        yield {"code": f"W{number:06}", "customer": f"K{number:06}", "date": add_months(MONTH, 2), "amount": "1000.00"}


def address(number: int) -> Record:
    return {"street": f"ul. {STREETS[number % len(STREETS)]} {number + 1}", "postal_code": "90-001", "city": "Łódź"}


def customer(number: int) -> Record:
    return {
        "code": f"K{number:06}",
        "seller": "gaz",
        "name": f"{TRADES[(number - 1) % len(TRADES)].name} {NAMES[number % len(NAMES)]} sp. z o.o.",
        "nip": invented_nip(100 + number),
        **address(number),
    }


def _point(number: int) -> Record:
    trade = TRADES[(number - 1) % len(TRADES)]
    return {
        "code": f"P{number:06}",
        "customer": f"K{number:06}",
        **address(number),
        "calorific_area": "A",
        "tariff": "energomedia",
        "capacity": trade.capacity,
        "price_kind": trade.price_kind,
        "start_date": START,
        "billed_through": MONTH - DAY,
        "distribution_tariff": "osd" if number % 2 else "",
    }


def meter(number: int) -> Record:
    return {
        "serial": f"G{number:06}",
        "point": f"P{number:06}",
        "digits": 8,
        "installed_on": START,
        "initial_reading": 0,
    }
