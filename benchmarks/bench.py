"""What the measurements share: the seed, Y, and repeated tries."""

import math
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mean

from benchmarks import seed
from benchmarks.installation import Cost, Installation
from benchmarks.results import Result, Try

MEMORY_LIMIT_MB = 500
FRESH_SECONDS = 5
TRIES = 5


@dataclass
class Bench:
    seed: Installation
    yardstick: Path
    shrink: int
    server: str = ""  # PostgreSQL's, if the parts are to run there
    count: int = TRIES
    peaks: list[float] = field(default_factory=list)
    samples: list[float] = field(default_factory=list)
    sampled_at: float = -math.inf

    @property
    def y(self) -> float:
        """A shared machine's speed drifts, so Y is the mean of the yardstick before and after the latest work."""
        if time.monotonic() - self.sampled_at > FRESH_SECONDS:
            self._sample()
        return mean(self.samples[-2:])

    def _sample(self) -> float:
        self.samples.append(float(subprocess.check_output([sys.executable, self.yardstick])))
        self.sampled_at = time.monotonic()
        return self.samples[-1]

    def tries(self, original: Installation, work: Callable[[Installation], Cost]) -> list[Try]:
        """Each on a fresh copy, between two runs of the yardstick."""
        made = []
        for _ in range(self.count):
            with original.copy() as site:
                os.sync()  # or the work would wait for the copy to reach the disk
                before, cost, after = self._sample(), self.noted(work(site)), self._sample()
            made.append(Try(cost.seconds, mean([before, after])))
        return made

    def placed(self, site: Installation) -> AbstractContextManager[Installation]:
        """On the database that was asked for."""
        return site.moved_to(self.server) if self.server else nullcontext(site)

    def size(self, points: int) -> int:
        return max(points // self.shrink // seed.POINTS, 1) * seed.POINTS

    def noted(self, cost: Cost) -> Cost:
        self.peaks.append(cost.peak_mb)
        return cost

    def peak(self) -> Iterator[Result]:
        if peak := max(self.peaks, default=0):
            yield Result(
                "Largest process in all of the above", None, f"{peak:.0f} MB", "under 500 MB", peak < MEMORY_LIMIT_MB
            )
