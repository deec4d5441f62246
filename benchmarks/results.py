"""Figures, and the Markdown table that shows them."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

HEADER = "| Work | Seconds | Measured | Target | Reached |\n|---|--:|---|---|---|"


@dataclass(frozen=True)
class Try:
    seconds: float
    y: float


@dataclass(frozen=True)
class Result:
    work: str
    seconds: float | None
    measured: str
    target: str = ""
    is_reached: bool = True

    def __str__(self) -> str:
        seconds = "" if self.seconds is None else f"{self.seconds:.{3 if self.seconds < 1 else 1}f}"
        verdict = self.target and ("yes" if self.is_reached else "**no**")
        return f"| {self.work} | {seconds} | {self.measured} | {self.target} | {verdict} |"


def of_y(seconds: float, y: float) -> str:
    return f"{seconds / y:.2f} Y" if seconds > y / 2 else f"Y/{y / seconds:,.{1 if seconds > y / 20 else 0}f}"


def rate(work: str, tries: Sequence[Try], *, count: int, each: str, divisor: int) -> Result:
    shares = sorted(one.seconds / one.y / count for one in tries)
    middle = median(shares)
    measured = f"{of_y(middle, 1)} {each} ({of_y(shares[-1], 1)} to {of_y(shares[0], 1)})"
    return Result(work, median(one.seconds for one in tries), measured, f"Y/{divisor:,}", middle <= 1 / divisor)


def growth(work: str, small: float, large: float) -> Result:
    return Result(work, large, f"{large / small:.1f} times the time", "at most 12", large <= 12 * small)
