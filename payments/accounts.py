"""A customer's account on a day, worked out from the ledger: which debt each payment went to, and what is left."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from common.db import bulk
from common.money import ZERO, total
from payments.models import LedgerEntry

Kind = LedgerEntry.Kind


@dataclass
class Debt:
    entry: LedgerEntry
    left: Decimal
    # Each amount that went towards it, with the day from whose end it stopped bearing interest.
    covered: list[tuple[date, Decimal]] = field(default_factory=list)
    is_partly_paid: bool = False
    corrected_by: Decimal = ZERO  # what corrections took off
    rebated_by: Decimal = ZERO  # and bonifikaty outside VAT

    @property
    def due_date(self) -> date:
        return self.entry.due_date or self.entry.date

    @property
    def is_begun(self) -> bool:
        """Whether any money went towards it."""
        return self.left < self.entry.amount - self.corrected_by - self.rebated_by

    def days_overdue(self, day: date) -> int:
        return max((day - self.due_date).days, 0) if self.left else 0

    def cover(self, amount: Decimal, on: date) -> Decimal:
        """Returns what is not needed."""
        if taken := min(amount, self.left):
            self.left -= taken
            self.covered.append((on, taken))
        return amount - taken


@dataclass
class Account:
    as_of: date
    debts: list[Debt] = field(default_factory=list)
    credit: Decimal = ZERO

    @property
    def open_debts(self) -> list[Debt]:
        return [debt for debt in self.debts if debt.left]

    @property
    def overdue(self) -> list[Debt]:
        return [debt for debt in self.debts if debt.days_overdue(self.as_of)]

    @property
    def balance(self) -> Decimal:
        return total(debt.left for debt in self.debts) - self.credit


def replay(entries: Iterable[LedgerEntry], as_of: date) -> Account:
    known = [entry for entry in entries if entry.date <= as_of]
    undone = {key for entry in known if entry.reverses_id for key in (entry.pk, entry.reverses_id)}
    standing = sorted(
        (entry for entry in known if entry.pk not in undone), key=lambda entry: (entry.date, entry.amount < 0, entry.pk)
    )
    debts = {entry.pk: Debt(entry, entry.amount) for entry in standing if entry.amount > 0}
    account, waiting = Account(as_of, list(debts.values())), []
    spare = {entry.pk: -entry.amount for entry in standing if entry.amount < 0}
    # Named debts first. What a correction takes off was never owed, so it bears no interest at all.
    for entry in sorted(standing, key=lambda entry: entry.kind != Kind.CORRECTION):
        if entry.pk in spare and (debt := debts.get(entry.target_id or 0)):
            debt.corrected_by += min(spare[entry.pk], debt.left) if entry.kind == Kind.CORRECTION else ZERO
            debt.rebated_by += min(spare[entry.pk], debt.left) if entry.kind == Kind.CREDIT else ZERO
            spare[entry.pk] = debt.cover(
                spare[entry.pk], debt.entry.date if entry.kind == Kind.CORRECTION else entry.date
            )
            debt.is_partly_paid |= entry.kind == Kind.PAYMENT
    for entry in standing:
        if entry.pk in debts:
            waiting.append(debts[entry.pk])
        else:
            account.credit += spare.get(entry.pk, ZERO)
        if account.credit:
            # Principal before interest, and the oldest first.
            waiting.sort(key=lambda debt: (debt.entry.kind == Kind.INTEREST_NOTE, debt.due_date))
            for debt in waiting:
                debt.is_partly_paid |= bool(account.credit and debt.left) and entry.kind == Kind.PAYMENT
                account.credit = debt.cover(account.credit, entry.date)
            waiting = [debt for debt in waiting if debt.left]
    return account


def accounts_of(customer_ids: Sequence[int], as_of: date) -> dict[int, Account]:
    entries = defaultdict(list)
    for entry in bulk.matching(LedgerEntry.objects.filter(date__lte=as_of).order_by(), "customer", customer_ids):
        entries[entry.customer_id].append(entry)
    return {key: replay(entries[key], as_of) for key in customer_ids}


def account_of(customer_id: int, as_of: date) -> Account:
    return accounts_of([customer_id], as_of)[customer_id]
