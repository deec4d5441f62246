"""How much the processes of a command hold while it prints. Reads /proc, so Linux only."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.installation import Installation


@dataclass
class MemoryWatch:
    site: Installation
    # PDFs made so far, and the MB of the largest process that makes them.
    samples: list[tuple[int, float]] = field(default_factory=list)

    def __call__(self, pid: int) -> None:
        with suppress(FileNotFoundError, ProcessLookupError):  # a process may end while it is read
            workers = Path(f"/proc/{pid}/task/{pid}/children").read_text().split() or [str(pid)]
            made = self.site.sql("SELECT COUNT(*) FROM billing_invoicefile")[0][0]
            self.samples.append((made, max(map(_resident_mb, workers))))

    def highest_until(self, made: int) -> float:
        return max(mb for count, mb in self.samples if 0 < count <= made)


def _resident_mb(pid: str) -> float:
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next((int(line.split()[1]) / 1024 for line in lines if line.startswith("VmRSS")), 0)
