"""The kinds of natural gas. The rating core reads these, so nothing here knows Django."""

from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True)
class Gas:
    # MJ/m³. The lowest is the quality standard's; the highest only catches another gas's value.
    lowest_mj: int
    highest_mj: int
    usual_kwh_per_m3: Decimal
    # Up to these a household's heating is free of excise (Excise Duty Act art. 31b).
    household_m3_an_hour: int
    household_m3_a_year: int


GASES = {
    "E": Gas(34, 55, Decimal("10.972"), 10, 8000),
    "Lw": Gas(30, 38, Decimal("9.1"), 25, 10_650),
    "Ls": Gas(26, 34, Decimal(8), 25, 10_650),
}
