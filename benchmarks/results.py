"""Figures, and the Markdown table that shows them."""

from dataclasses import dataclass

HEADER = "| Work | Seconds | Measured | Target | Reached |\n|---|--:|---|---|---|"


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


def rate(work: str, seconds: float, *, count: int, each: str, y: float, divisor: int) -> Result:
    share = seconds / count
    return Result(work, seconds, f"{of_y(share, y)} {each}", f"Y/{divisor:,}", share <= y / divisor)


def growth(work: str, small: float, large: float) -> Result:
    return Result(work, large, f"{large / small:.1f} times the time", "at most 12", large <= 12 * small)
