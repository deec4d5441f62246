"""Commercial and civil interest: unpaid amount × rate × days / 365, each stretch of one rate and one amount rounded."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from django.db.models import Max

from common.days import DAY, Period, add_months
from common.db import bulk
from common.money import to_grosz, total
from payments.accounts import Account, Debt
from payments.models import CivilRate, Claimed, InterestRate, LedgerEntry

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
    # Half-years, or for civil interest first days, that have no rate. While there are any, the total is unknown.
    missing: set[date] = field(default_factory=set)
    is_civil: bool = False

    @property
    def total(self) -> Decimal | None:
        return None if self.missing else total(stretch.interest for stretch in self.stretches)


def _half_years(days: Period) -> Iterator[tuple[date, Period]]:
    start = date(days.first.year, 1 if days.first.month < 7 else 7, 1)
    while part := days.clipped(start, add_months(start, 6) - DAY):
        yield start, part
        start = add_months(start, 6)


def _between_changes(days: Period, changes: Iterable[date]) -> Iterator[tuple[date, Period]]:
    """Each part with the change that it follows; before any, with its own first day."""
    for start, following in pairwise([date.min, *sorted(changes), date.max]):
        if part := days.clipped(start, following - DAY):
            yield part.first if start == date.min else start, part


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

    @cached_property
    def civil_rates(self) -> Mapping[date, Decimal]:
        return dict(CivilRate.objects.values_list("valid_from", "rate"))

    def accrued(
        self, account: Account, *, public_health: bool = False, paid_only: bool = False, is_civil: bool = False
    ) -> Accrued:
        """What is not yet on a note."""
        result = Accrued(is_civil=is_civil)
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
        rates = self.civil_rates if result.is_civil else self.rates
        for start, part in _between_changes(days, rates) if result.is_civil else _half_years(days):
            if start not in rates:
                result.missing.add(start)
                continue
            rate = rates[start] - (HEALTH_RELIEF if public_health and start >= HEALTH_RELIEF_FROM else 0)
            last = result.stretches[-1] if result.stretches else None
            if last and (last.debt, last.amount, last.rate, last.days.last) == (debt, amount, rate, part.eve):
                result.stretches[-1] = replace(last, days=Period(last.days.first, part.last))
            else:
                result.stretches.append(Stretch(debt, part, amount, rate))


def is_late(debt: Debt, as_of: date) -> bool:
    paid_on = as_of if debt.left else max(day for day, _amount in debt.covered)
    return debt.entry.kind in BEARS_INTEREST and paid_on > debt.due_date
