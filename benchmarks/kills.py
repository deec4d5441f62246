"""Runs and workers killed at random moments. After a rerun the books must be as if nothing had happened."""

import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from random import Random

from benchmarks import mixed
from benchmarks.bench import Bench
from benchmarks.installation import Installation, postgres
from benchmarks.results import Result

KILLS = 100
POINTS = 24
# So that a small book has several parts, as a large one has.
SMALL_PARTS = "from billing.runs import monthly; monthly.CUSTOMERS_PER_PART = 3\n"
RUN = f"{SMALL_PARTS}from django.core.management import call_command; call_command{tuple(map(str, mixed.bill()))}"


def kills(bench: Bench) -> Iterator[Result]:
    with Installation(bench.seed.folder.with_name("killed")) as site, postgres() as server:
        mixed.plant(site, POINTS, months=0)
        mixed.read(site, POINTS, range(1))
        with site.moved_to(server) as twin:
            for database, original in (("SQLite", site), ("PostgreSQL", twin)):
                stages, count = Counter[str](), max(KILLS // bench.shrink, 2)
                with ThreadPoolExecutor(2) as pool:
                    stages.update(pool.map(partial(_kill_and_rerun, original), range(count)))
                measured = ", ".join(f"{number} {stage}" for stage, number in sorted(stages.items()))
                yield Result(
                    f"{count} kills on {database}, of runs and workers in turn", None, measured, "all end right"
                )


def _kill_and_rerun(original: Installation, seed: int) -> str:
    """Returns how far the work had come. Raises if the rerun does not end right."""
    chance, by_workers = Random(seed), seed % 2
    with original.copy() as site:
        if by_workers:
            site.manage("shell", "-c", SMALL_PARTS + mixed.START)
        with site.started(*(mixed.WORKERS if by_workers else ("shell", "-c", RUN))) as victim:
            # Start-up takes most of the time, so the moment is counted from a random amount of work done.
            enough = chance.choice([0, chance.randrange(POINTS), chance.randrange(POINTS), POINTS])
            while victim.poll() is None and not (
                site.count("billing_billingrun") and site.count("billing_billedperiod") >= enough
            ):
                time.sleep(0.01)
            time.sleep(chance.uniform(0, 1 if enough == POINTS else 0.1))
        billed = site.count("billing_billedperiod")
        stage = "before any invoice" if not billed else "while issuing" if billed < POINTS else "while printing"
        if mixed.is_printed(site, POINTS):  # it was too late to be a kill
            return _kill_and_rerun(original, seed + 2 * KILLS)
        if by_workers:
            with site.started(*mixed.WORKERS):
                mixed.wait_until_printed(site, POINTS)
        else:
            site.manage("shell", "-c", RUN)
        _check(site)
    return stage


def _check(site: Installation) -> None:
    site.expect("(SELECT DISTINCT point_id FROM billing_invoiceperiod) points", POINTS)
    site.expect("billing_invoiceperiod", POINTS)
    numbers = [number for (number,) in site.sql("SELECT sequence FROM billing_invoice ORDER BY 1")]
    if numbers != list(range(1, len(numbers) + 1)) or not mixed.is_printed(site, POINTS):
        raise RuntimeError(f"The numbers are {numbers}, or a PDF is missing")
    site.manage("verify")
