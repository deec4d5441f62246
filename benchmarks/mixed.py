"""A seller's real book, invented: four tariffs, price changes, distribution, and collective invoices."""

import json
import time
from collections import Counter
from collections.abc import Iterator
from datetime import date
from itertools import cycle
from statistics import median

from backoffice.demo.invented import TRADES, Trade
from benchmarks import seed
from benchmarks.bench import Bench
from benchmarks.installation import Cost, Installation, postgres
from benchmarks.results import Result, of_y, rate
from common.days import add_months, month_end

MONTH = date(2025, 1, 1)
YEAR = 12
TARIFFS = ("energomedia", "efengaz", "federal-mogul", "wlasny")
# Prices change on the first day of the measured month, and in its middle.
VERSIONS = (
    ("wlasny", "2023-01-01", 21),
    ("federal-mogul", "2025-01-01", 24),
    ("wlasny", "2025-01-16", 23),
    ("efengaz", "2025-01-11", 15),
)
PRICE_LIST = """
code = "{code}"
kind = "sale"
name = "Cennik {code} (ceny zmyślone)"
valid_from = {day}
groups = [
    {{ code = "M", capacity_up_to = 110, subscription = 9.5, prices = {{ exempt = {price}.1, heating = {price}.49 }} }},
    {{ code = "D", capacity_above = 110, subscription = 95, prices = {{ exempt = {price}.0, heating = {price}.39 }} }},
]
"""
COLLECTIVE_SIZES = (2, 3, 5, 8, 12, 25)
BILL = ("bill", "--issue", "--accept-warnings", "--month")
WORKERS = ("run_huey", "--workers=2", "--worker-type=process", "--max-delay=0.2", "--quiet")
START = f"""
from datetime import date
from billing import runs
from billing.runs import background
from tariffs.models import Seller
run = runs.run_for(Seller.objects.get(), date.fromisoformat("{MONTH}"))
order = runs.RunOptions(issue_date=date.fromisoformat("{add_months(MONTH, 1)}"), accept_warnings=True)
background.resume(run) if run.parts.filter(done=False).exists() else background.start(run, order, user=None)
"""


def bill(month: date = MONTH) -> tuple[object, ...]:
    return *BILL, f"{month:%Y-%m}", "--issue-date", add_months(month, 1)


def _owners(points: int, together: int) -> list[int]:
    """By point, its customer: of those with one point, or of the collective ones that stand among them."""
    sizes, owners, shared = cycle([together] if together else COLLECTIVE_SIZES), list[int](), 0
    while len(owners) < points:
        size = next(sizes) if shared * 3 <= len(owners) else 1
        owners += [owners[-1] + 1 if owners else 1] * size
        shared += size * (size > 1)
    return owners[:points]


def _trade(number: int) -> Trade:
    return TRADES[number * 5 % len(TRADES)]


def _point(number: int, owner: int, start: date) -> seed.Record:
    trade, tariff = _trade(number), TARIFFS[number // 3 % len(TARIFFS)]
    return {
        "code": f"P{number:06}",
        "customer": f"K{owner:06}",
        **seed.address(number),
        "calorific_area": "AB"[number % 2],
        "tariff": "wlasny" if tariff == "federal-mogul" and trade.capacity >= 600 else tariff,
        "capacity": trade.capacity,
        "price_kind": "heating" if trade.price_kind == "heating" else "exempt",
        "start_date": start,
        "distribution_tariff": "osd" if number % 5 < 3 else "",
    }


def plant(site: Installation, points: int, *, months: int, together: int = 0) -> None:
    """With so many earlier months billed and paid, and nothing of theirs left to print."""
    start, owners, numbers = add_months(MONTH, -months), _owners(points, together), range(1, points + 1)
    seed.open_shop(site)
    for code in TARIFFS[1:3]:
        site.manage("load_tariff", code, "--seller", "gaz")
    for code, day, price in VERSIONS:
        (file := site.folder / "prices.toml").write_text(
            PRICE_LIST.format(code=code, day=day, price=price), encoding="utf-8"
        )
        site.manage("load_tariff", file, "--seller", "gaz")
    calorific = (
        {"area": area, "month": add_months(MONTH, -back), "value": f"40.{back:02}", "unit": "MJ/m3"}
        for area in "AB"
        for back in range(YEAR + 2)
    )
    seed.load(site, "calorific_values", calorific)
    seed.load(
        site,
        "customers",
        (seed.customer(key) | {"collective": int(count > 1)} for key, count in Counter(owners).items()),
    )
    seed.load(site, "points", (_point(number, owner, start) for number, owner in enumerate(owners, 1)))
    seed.load(site, "meters", (seed.meter(number) | {"installed_on": start} for number in numbers))
    if months:
        read(site, points, range(-months, 0), since=-months)
        site.manage(*bill(add_months(MONTH, -1)), "--no-pdf")
        site.expect("billing_billedperiod", points * months)
        seed.pay_all(site)


def read(site: Installation, points: int, months: range, *, since: int = 0) -> Cost:
    def dial(number: int, month: int) -> int:
        usual = _trade(number).monthly_m3 * (50 + number % 47) // 100
        return sum(usual * (90 + (number + each * 7) % 23) // 100 for each in range(since, month + 1))

    rows = (
        {"meter": f"G{number:06}", "date": month_end(add_months(MONTH, month)), "value": dial(number, month)}
        for month in months
        for number in range(1, points + 1)
    )
    return seed.load(site, "readings", rows)


def is_printed(site: Installation, periods: int) -> bool:
    return site.count("billing_billedperiod") == periods and site.count("billing_invoicefile") == site.count(
        "billing_invoice"
    )


def wait_until_printed(site: Installation, periods: int) -> None:
    give_up = time.monotonic() + 600
    while not is_printed(site, periods):
        if time.monotonic() > give_up:
            raise RuntimeError("The workers did not finish")
        time.sleep(0.2)


def book(bench: Bench) -> Iterator[Result]:
    points = bench.size(1000)
    periods = points * (YEAR + 1)

    def by_command(site: Installation) -> Cost:
        cost = read(site, points, range(1), since=-YEAR) + site.manage(*bill())
        if not is_printed(site, periods):
            raise RuntimeError("The month is not billed and printed")
        return cost

    def by_workers(site: Installation) -> Cost:
        with site.started(*WORKERS):
            start = time.perf_counter()
            cost = read(site, points, range(1), since=-YEAR) + site.manage("shell", "-c", START)
            wait_until_printed(site, periods)
            return Cost(time.perf_counter() - start, cost.peak_mb)

    with Installation(bench.seed.folder.with_name("mixed")) as site, postgres() as server:
        plant(site, points, months=YEAR)
        with site.moved_to(server) as twin:
            checks = bench.tries(site, lambda copy: copy.manage("verify"))
            yield rate(
                f"`verify` of {points * YEAR:,} periods", checks, count=points * YEAR, each="a period", divisor=100
            )
            for each in (site, twin):
                each.sql(
                    "INSERT INTO billing_invoicefile (invoice_id, name, sha256) SELECT id, '', '' FROM billing_invoice"
                )
            plain = bench.tries(site, by_command)
            yield rate(
                f"Mixed book, readings to PDFs, {points:,} points", plain, count=points, each="a period", divisor=8
            )
            served = median(each.seconds for each in bench.tries(twin, by_workers))
            ratio = served / median(each.seconds for each in plain)
            yield Result(
                "The same on PostgreSQL, by two workers",
                served,
                f"{ratio:.2f} times SQLite's",
                "1.5 times",
                ratio <= 1.5,
            )
        timed = json.loads(site.python("-m", "benchmarks.calling", points).output)
        for (work, seconds), target in zip(timed.items(), (1, 5), strict=True):
            yield Result(work, seconds, of_y(seconds, bench.y), f"{target} Y", seconds <= target * bench.y)


def whole(bench: Bench) -> Iterator[Result]:
    """One month with no history: making a year of it would take hours."""
    points = bench.size(100_000)
    with postgres() as server, bench.seed.beside_on(server) as site:
        plant(site, points, months=0)
        site.sql("VACUUM ANALYZE")
        cost = read(site, points, range(1)) + site.manage(*bill())
        if not is_printed(site, points):
            raise RuntimeError("The month is not billed and printed")
        measured = f"{of_y(cost.seconds / points, bench.y)} a period; largest process {cost.peak_mb:.0f} MB"
        yield Result(
            f"Mixed book on PostgreSQL, {points:,} points, {site.count('billing_invoice'):,} PDFs",
            cost.seconds,
            measured,
        )
