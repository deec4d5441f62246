from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from common.money import total


class Unreadable(Exception):
    def __init__(self, line: int | None, cause: str) -> None:
        super().__init__(cause)
        self.line = line


@dataclass(frozen=True, kw_only=True)
class Details:
    title: str = ""
    sender: str = ""
    sender_account: str = ""
    virtual_account: str = ""
    paid_into: str = ""
    reference: str = ""


@dataclass(frozen=True, kw_only=True)
class Line:
    """`amount` is negative for money going out."""

    value_date: date
    booked_on: date | None
    amount: Decimal
    is_reversal: bool
    details: Details

    @property
    def concerns_a_payment(self) -> bool:
        """A credit, or the reversal of one. The rest is the seller's own spending."""
        return bool(self.amount) and (self.amount > 0) != self.is_reversal


@dataclass(kw_only=True)
class ParsedStatement:
    source: str
    line: int
    reference: str = ""
    account: str = ""
    currency: str = ""
    opening: Decimal | None = None
    closing: Decimal | None = None
    lines: list[Line] = field(default_factory=list)
    closed_on: date | None = None  # only where the balances are the account's own

    @property
    def discrepancy(self) -> Decimal | None:
        if self.opening is None or self.closing is None:
            return None
        return self.closing - self.opening - total(line.amount for line in self.lines)
