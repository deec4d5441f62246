"""Measure Gazownik on invented data, and print a Markdown table."""

import argparse
import os
import platform
import sys
import tempfile
import time
from contextlib import nullcontext
from pathlib import Path
from statistics import median

from benchmarks import results, seed
from benchmarks.bench import TRIES, Bench
from benchmarks.installation import ROOT, Installation, postgres
from benchmarks.parts import PARTS


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of: {', '.join(PARTS)}; default: all")
    parser.add_argument("--yardstick", type=Path, default=ROOT / "benchmarks" / "baseline.py", metavar="FILE")
    parser.add_argument("--shrink", type=int, default=1, metavar="N", help="divide the sizes by N, for a quick look")
    parser.add_argument("--postgres", action="store_true", help="for pdf, run, readings and screens")
    parser.add_argument("--tries", type=int, default=TRIES, metavar="N")
    given = parser.parse_args()
    if unknown := [name for name in given.parts if name not in PARTS]:
        parser.error(f"no such part: {', '.join(unknown)}")
    if not given.yardstick.is_file():
        parser.error(f"{given.yardstick}: there is no such file; name one with --yardstick")
    if given.shrink < 1:
        parser.error("--shrink must be 1 or more")
    return given


def main() -> None:
    given, start = arguments(), time.perf_counter()
    database = "PostgreSQL" if given.postgres else "SQLite"
    print(f"{os.cpu_count()} cores ({platform.machine()}), Python {platform.python_version()}, {database}.")
    print(f"\n{results.HEADER}", flush=True)
    with (
        tempfile.TemporaryDirectory(prefix="gazownik-benchmark-") as folder,
        postgres() if given.postgres else nullcontext("") as server,
    ):
        bench = Bench(
            seed.plant(Installation(Path(folder) / "seed")), given.yardstick, given.shrink, server, given.tries
        )
        print(f"Y = {bench.y:.3f} s at the start.", file=sys.stderr)
        for name in given.parts or PARTS:
            for result in PARTS[name](bench):
                print(result, flush=True)
        for result in bench.peak():
            print(result)
    print(f"\nY was from {min(bench.samples):.3f} to {max(bench.samples):.3f} s, median {median(bench.samples):.3f} s.")
    print(f"Took {time.perf_counter() - start:.0f} s.", file=sys.stderr)


if __name__ == "__main__":
    main()
