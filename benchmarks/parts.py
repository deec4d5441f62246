"""The measurements. Each starts from its own copy of the seed, and checks that the work was done."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator
from statistics import median
from typing import Any

from benchmarks import mixed, seed
from benchmarks.bench import MEMORY_LIMIT_MB, Bench
from benchmarks.copies import grown
from benchmarks.installation import Cost, Installation
from benchmarks.kills import kills
from benchmarks.memory import MemoryWatch
from benchmarks.reporting import REPORTS
from benchmarks.results import Result, Try, growth, of_y, rate
from common.days import month_end
from common.tables.limits import MAX_FILE_MB, MAX_ROWS, MB

LEVEL_WITHIN = 1.1
REFUSED_WITHIN_SECONDS = 5
SLOW_PAGES_SHOWN = 5
YEAR = 12


def _months(bench: Bench, original: Installation, points: int, *, pdf: bool, months_later: int = 0) -> list[Try]:
    def work(site: Installation) -> Cost:
        cost = seed.read_month(site, points, months_later)
        cost += site.manage(*seed.bill(months_later), *([] if pdf else ["--no-pdf"]))
        site.expect("billing_invoice WHERE status = 'issued'", points * (months_later + 1))
        site.expect("einvoices_xmlfile", points * (months_later + 1))
        site.expect("billing_invoicefile WHERE name <> ''", points if pdf else 0)
        return cost

    with grown(original, points) as site:
        # The copied invoices have used their numbers, and count as printed.
        site.sql("UPDATE billing_numberseries SET used = (SELECT MAX(sequence) FROM billing_invoice)")
        site.sql("INSERT INTO billing_invoicefile (invoice_id, name, sha256) SELECT id, '', '' FROM billing_invoice")
        with bench.placed(site) as placed:
            return bench.tries(placed, work)


def pdf(bench: Bench) -> Iterator[Result]:
    points = bench.size(1000)
    work = f"Readings to issued invoices with XML and PDFs, {points:,} points"
    yield rate(work, _months(bench, bench.seed, points, pdf=True), count=points, each="an invoice", divisor=5)


def run(bench: Bench) -> Iterator[Result]:
    few = bench.size(1000)
    small, large = (_months(bench, bench.seed, points, pdf=False) for points in (few, 10 * few))
    work = f"Readings to issued invoices with XML, `--no-pdf`, {10 * few:,} points"
    yield rate(work, large, count=10 * few, each="an invoice", divisor=50)
    seconds = (median(one.seconds for one in tries) for tries in (small, large))
    yield growth(f"That run against one of {few:,} points", *seconds)


def year(bench: Bench) -> Iterator[Result]:
    with bench.seed.copy() as billed:
        seed.bill_and_pay_months(billed, YEAR)
        for points, with_pdf, divisor in ((bench.size(1000), True, 5), (bench.size(10_000), False, 50)):
            work = f"After a year of invoices, {'with PDFs' if with_pdf else '`--no-pdf`'}, {points:,} points"
            tries = _months(bench, billed, points, pdf=with_pdf, months_later=YEAR)
            yield rate(work, tries, count=points, each="an invoice", divisor=divisor)


def readings(bench: Bench) -> Iterator[Result]:
    points, months = bench.size(10_000), range(seed.EARLIER_MONTHS, seed.EARLIER_MONTHS + 10)
    rows = points * len(months)

    def work(site: Installation) -> Cost:
        cost = seed.load(site, "readings", seed.readings(points, months))
        site.expect("customers_reading", points * seed.EARLIER_MONTHS + rows)
        return cost

    with grown(bench.seed, points) as built, bench.placed(built) as site:
        yield rate(f"Importing {rows:,} readings", bench.tries(site, work), count=rows, each="a row", divisor=500)


def screens(bench: Bench) -> Iterator[Result]:
    points = bench.size(100_000)
    with bench.seed.copy() as billed:
        seed.read_month(billed, seed.POINTS)
        billed.manage(*seed.bill(), "--no-pdf")
        seed.load(billed, "payments", seed.payments())
        with grown(billed, points) as built, bench.placed(built) as site:
            site.expect("customers_reading", 10 * points)
            pages = _pages(bench, site)
        few = {page["address"]: page["queries"] for page in _pages(bench, billed, once=True) if page["is_shown"]}
    middle = median(page["seconds"] for page in pages)
    work = f"{len(pages)} pages with {points:,} points, invoices and payments, and {10 * points:,} readings: the median"
    yield Result(work, middle, of_y(middle, bench.y), "under Y/2", middle < bench.y / 2)
    for page in sorted(pages, key=lambda page: -page["seconds"])[:SLOW_PAGES_SHOWN]:
        work, seconds = f"Among the slowest: `{page['address'].partition('?point=')[0]}`", page["seconds"]
        yield Result(work, seconds, of_y(seconds, bench.y), "under 3 Y", seconds < 3 * bench.y)
    more = max(page["queries"] - few.get(page["address"], page["queries"]) for page in pages)
    measured = f"at most {max(page['queries'] for page in pages)}; at most {more} more than with {seed.POINTS} points"
    yield Result("Queries of a page", None, measured, "a fixed number", more <= 2)


def _pages(bench: Bench, site: Installation, *, once: bool = False) -> list[dict[str, Any]]:
    cost = bench.noted(site.python("-m", "benchmarks.browsing", 3600 if once else bench.y / 2))
    return [json.loads(line) for line in cost.output.splitlines()]


def collective(bench: Bench) -> Iterator[Result]:
    """Drafts, since KSeF takes no XML of 2,000 points. Each try is a new process, with no stencil yet."""
    seconds = {}
    for points in (200, 2000):
        with Installation(bench.seed.folder.with_name("collective")) as site:
            mixed.plant(site, points, together=points, months=0)
            mixed.read(site, points, range(1))
            site.manage("bill", "--month", f"{mixed.MONTH:%Y-%m}", "--accept-warnings")
            site.expect("billing_invoice", 1)
            site.expect("billing_invoiceperiod", points)
            seconds[points] = median(
                float(bench.noted(site.python("-m", "benchmarks.rendering")).output) for _ in range(bench.count)
            )
        if points == 200:
            yield Result(
                "The PDF of one invoice for 200 mixed points",
                seconds[200],
                of_y(seconds[200], bench.y),
                "25 Y",
                seconds[200] <= 25 * bench.y,
            )
    yield growth("That for 2,000 points against it", *seconds.values())


def limits(bench: Bench) -> Iterator[Result]:
    row = b"G000001;2025-10-31;12345\n"
    for work, rows, limit in (
        (f"Refusing a file of {4 * MAX_ROWS:,} rows", 4 * MAX_ROWS, f"{MAX_ROWS:,}".replace(",", " ")),
        (f"Refusing a file of over {MAX_FILE_MB} MB", MAX_FILE_MB * MB // len(row) + 1, f"{MAX_FILE_MB} MB"),
    ):
        with bench.seed.copy() as site:
            (path := site.folder / "large.csv").write_bytes(b"meter;date;value\n" + row * rows)
            cost = bench.noted(site.manage("import_data", "readings", path, exits=1))
        if limit not in " ".join(cost.output.split()):
            raise RuntimeError(f"Refused for another reason: {cost.output}")
        target = f"under {REFUSED_WITHIN_SECONDS} s"
        yield Result(work, cost.seconds, of_y(cost.seconds, bench.y), target, cost.seconds < REFUSED_WITHIN_SECONDS)


def backups(bench: Bench) -> Iterator[Result]:
    points = bench.size(10_000)
    with grown(bench.seed, points) as site, Installation(site.folder.with_name("restored")) as restored:
        seed.read_month(site, points)
        site.manage(*seed.bill(), "--no-pdf")
        file = site.folder / "backup.tar.gz"
        for where, command, *files in ((site, "verify"), (site, "backup", file), (restored, "restore", file)):
            cost = bench.noted(where.manage(command, *files))
            yield Result(f"`{command}` of {points:,} invoices without PDFs", cost.seconds, f"{cost.peak_mb:.0f} MB")
        restored.expect("billing_invoice", points)


def memory(bench: Bench) -> Iterator[Result]:
    points = bench.size(5000)
    with grown(bench.seed, points) as site:
        seed.read_month(site, points)
        watch = MemoryWatch(site)
        cost = bench.noted(site.manage(*seed.bill(), watch=watch))
        site.expect("billing_invoicefile", points)
    early, late = watch.highest_until(points // 5), watch.highest_until(points)
    measured = f"{early:.0f} MB by PDF {points // 5:,}, {late:.0f} MB by the last"
    yield Result(
        f"A worker's memory over {points:,} PDFs",
        cost.seconds,
        measured,
        "level (within 10%)",
        late <= LEVEL_WITHIN * early,
    )


def books(bench: Bench) -> Iterator[Result]:
    """The month is one that JPK covers, so the invoices are issued late."""
    points, seconds = bench.size(100_000), defaultdict(list)
    with bench.seed.copy() as billed:
        seed.read_month(billed, seed.POINTS)
        billed.manage(*seed.bill(), "--issue-date", "2026-02-02")
        billed.sql("UPDATE tariffs_seller SET tax_office = '0202', email = 'biuro@example.com'")
        for size in (points // 10, points):
            with grown(billed, size) as site:
                site.sql(  # the copies share one PDF
                    "INSERT INTO billing_invoicefile (invoice_id, name, sha256) SELECT id, name, sha256"
                    f" FROM billing_invoice, billing_invoicefile WHERE invoice_id = 1 AND id > {seed.POINTS}"
                )
                days = {"first_day": seed.MONTH, "last_day": month_end(seed.MONTH), "net": "100.00"}
                seed.load(site, "operator_invoices", ({"point": f"P{n:06}", **days} for n in range(1, size + 1)))
                for name in REPORTS:
                    seconds[name].append(cost := bench.noted(site.python("-m", "benchmarks.reporting", name)))
                    if size == points:
                        ratio = cost.seconds / seconds[name][0].seconds
                        measured = f"{cost.peak_mb:.0f} MB; {ratio:.1f} times that of {size // 10:,}"
                        is_reached = cost.peak_mb < MEMORY_LIMIT_MB and ratio <= 12
                        yield Result(
                            f"{name}, {size:,} invoices", cost.seconds, measured, "500 MB; 12 times", is_reached
                        )


PARTS: dict[str, Callable[[Bench], Iterator[Result]]] = {
    part.__name__: part
    for part in (
        mixed.book,
        mixed.whole,
        kills,
        pdf,
        run,
        year,
        readings,
        screens,
        collective,
        limits,
        backups,
        memory,
        books,
    )
}
