"""Commercial interest: unpaid amount × rate × days / 365, each stretch of one rate and one amount rounded."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import Max

from common.days import DAY, Period, add_months
from common.db import bulk
from common.money import to_grosz, total
from payments.accounts import Account, Debt
from payments.models import Claimed, InterestRate, LedgerEntry

HEALTH_RELIEF = 2
HEALTH_RELIEF_FROM = date(2020, 1, 1)
BEARS_INTEREST = (*LedgerEntry.OF_INVOICES, LedgerEntry.Kind.OPENING)


@dataclass(frozen=True)
class Stretch:
    debt: LedgerEntry
    days: Period
    amount: Decimal
    rate: Decimal

    @property
    def interest(self) -> Decimal:
        return to_grosz(Fraction(self.amount * self.rate * self.days.days) / (100 * 365))


@dataclass
class Accrued:
    stretches: list[Stretch] = field(default_factory=list)
    # Half-years that have no rate. While there are any, the total is unknown.
    missing: set[date] = field(default_factory=set)

    @property
    def total(self) -> Decimal | None:
        return None if self.missing else total(stretch.interest for stretch in self.stretches)


def _half_years(days: Period) -> Iterator[tuple[date, Period]]:
    start = date(days.first.year, 1 if days.first.month < 7 else 7, 1)
    while part := days.clipped(start, add_months(start, 6) - DAY):
        yield start, part
        start = add_months(start, 6)


def _unpaid(debt: Debt, first: date, as_of: date) -> Iterator[tuple[Period, Decimal]]:
    """A payment's own day still bears interest."""
    left = debt.entry.amount
    for day, amount in (*sorted(debt.covered), (as_of, debt.left)):
        if left and first <= day:
            yield Period(first, day), left
            first = day + DAY
        left -= amount


class Interest:
    """Loaded once for some accounts."""

    def __init__(self, accounts: Sequence[Account]) -> None:
        self.rates: Mapping[date, Decimal] = dict(InterestRate.objects.values_list("valid_from", "rate"))
        noted = Claimed.objects.filter(kind=Claimed.Kind.INTEREST).values_list("debt").annotate(Max("through"))
        late = [debt.entry.pk for account in accounts for debt in account.debts if is_late(debt, account.as_of)]
        self.noted_through: dict[int, date] = dict(bulk.matching(noted, "debt", late))

    def accrued(self, account: Account, *, public_health: bool = False, paid_only: bool = False) -> Accrued:
        """What is not yet on a note."""
        result = Accrued()
        for debt in account.debts:
            if is_late(debt, account.as_of) and not (paid_only and debt.left):
                first = max(debt.due_date, self.noted_through.get(debt.entry.pk, date.min)) + DAY
                for days, amount in _unpaid(debt, first, account.as_of):
                    self._add(result, debt.entry, days, amount, public_health)
        return result

    def add_days(self, result: Accrued, debt: Debt, days: Period, *, public_health: bool) -> None:
        """The interest of just these days, whether or not it is on a note."""
        for unpaid, amount in _unpaid(debt, days.first, days.last):
            if part := unpaid.clipped(None, days.last):
                self._add(result, debt.entry, part, amount, public_health)

    def _add(self, result: Accrued, debt: LedgerEntry, days: Period, amount: Decimal, public_health: bool) -> None:
        for start, part in _half_years(days):
            if start not in self.rates:
                result.missing.add(start)
                continue
            rate = self.rates[start] - (HEALTH_RELIEF if public_health and start >= HEALTH_RELIEF_FROM else 0)
            last = result.stretches[-1] if result.stretches else None
            if last and (last.debt, last.amount, last.rate, last.days.last) == (debt, amount, rate, part.eve):
                result.stretches[-1] = replace(last, days=Period(last.days.first, part.last))
            else:
                result.stretches.append(Stretch(debt, part, amount, rate))


def is_late(debt: Debt, as_of: date) -> bool:
    paid_on = as_of if debt.left else max(day for day, _amount in debt.covered)
    return debt.entry.kind in BEARS_INTEREST and paid_on > debt.due_date
