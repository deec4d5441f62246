"""Interest and compensation notes that later entries have made too high.

A note is worked out again for its own debts and days, from the whole ledger. So the result does not age, and is stored.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.db.models.signals import post_delete, post_save
from django.dispatch import receiver

from billing.documents.issuing import lock_customer_keys
from common import access
from common.days import DAY, Period
from common.db import bulk
from common.money import total
from common.verifying import batches
from payments.accounts import Account, accounts_of
from payments.interest import Accrued, Interest, is_late
from payments.interest_notes import Compensation, noted, rate_day
from payments.models import CivilRate, Claimed, EuroRate, ExcessiveNote, InterestRate, LedgerEntry

Kind = LedgerEntry.Kind
_CLAIMS = Claimed.objects.filter(kind__in=[Claimed.Kind.INTEREST, Claimed.Kind.COMPENSATION])


@dataclass
class Reworked:
    """A note as it would be written now."""

    entry: LedgerEntry
    public_health: bool
    accrued: Accrued = field(default_factory=Accrued)
    compensations: list[Compensation] = field(default_factory=list)

    @property
    def right_amount(self) -> Decimal | None:
        """None while a rate is missing."""
        if self.accrued.total is None or any(each.rate is None for each in self.compensations):
            return None
        return self.accrued.total + total(each.amount for each in self.compensations)


@dataclass(frozen=True)
class Excess:
    note: Reworked
    right_amount: Decimal
    write_offs: list[LedgerEntry]

    @property
    def entry(self) -> LedgerEntry:
        return self.note.entry

    @property
    def charged(self) -> Decimal:
        return self.entry.amount + total(each.amount for each in self.write_offs)


class _Reworking:
    """Loads the rates once, and only if a note needs them."""

    @cached_property
    def interest(self) -> Interest:
        return Interest([])

    @cached_property
    def euro_rates(self) -> dict[date, Decimal]:
        return dict(EuroRate.objects.values_list("date", "rate"))

    def note(self, entry: LedgerEntry, claims: Sequence[Claimed], account: Account) -> Reworked:
        note = Reworked(entry, claims[0].public_health, Accrued(is_civil=claims[0].is_civil))
        debts = {debt.entry.pk: debt for debt in account.debts}
        for claim in claims:
            debt = debts.get(claim.debt_id)  # a reversed debt is not on the account
            if debt is None or not is_late(debt, claim.through):
                continue
            if claim.kind == Claimed.Kind.COMPENSATION:
                note.compensations.append(Compensation(debt, self.euro_rates.get(rate_day(debt))))
            else:
                days = Period(claim.since or debt.due_date + DAY, claim.through)
                self.interest.add_days(note.accrued, debt, days, public_health=note.public_health)
        return note


def _reworked(customer_ids: Sequence[int]) -> Iterator[Reworked]:
    claims: dict[tuple[int, str], list[Claimed]] = defaultdict(list)
    for claim in bulk.matching(_CLAIMS.select_related("debt").order_by("pk"), "debt__customer", customer_ids):
        claims[claim.debt.customer_id, claim.number].append(claim)
    reworking = _Reworking()
    for key, account in accounts_of(list({key for key, _number in claims}), date.max).items():
        for entry in (debt.entry for debt in account.debts):
            if entry.kind in (Kind.INTEREST_NOTE, Kind.DEBIT_NOTE) and (own := claims.get((key, entry.number))):
                yield reworking.note(entry, own, account)


def excesses_of(customer_ids: Sequence[int]) -> list[Excess]:
    """Worked out from the ledger. A note whose excess was written off asks for no more than is right."""
    high = [
        (note, right)
        for note in _reworked(customer_ids)
        if (right := note.right_amount) is not None and right < note.entry.amount
    ]
    standing, write_offs = LedgerEntry.objects.filter(kind=Kind.WRITE_OFF, reversal=None), defaultdict(list)
    for entry in bulk.matching(standing, "customer", {note.entry.customer_id for note, _right in high}):
        write_offs[entry.target_id].append(entry)
    found = [Excess(note, right, write_offs[note.entry.pk]) for note, right in high]
    return [each for each in found if each.right_amount < each.charged]


def excess_of(entry: LedgerEntry) -> Excess | None:
    return next((each for each in excesses_of([entry.customer_id]) if each.entry == entry), None)


def flagged(user: Any = None) -> QuerySet[ExcessiveNote]:
    """The stored flags of the user's sellers."""
    return access.limit(ExcessiveNote.objects.all(), user)


def flag(customer_ids: Sequence[int]) -> None:
    """The caller holds the customers' lock."""
    ExcessiveNote.objects.filter(customer__in=customer_ids).delete()
    ExcessiveNote.objects.bulk_create(
        ExcessiveNote(entry=each.entry, customer_id=each.entry.customer_id, right_amount=each.right_amount)
        for each in excesses_of(customer_ids)
    )


@transaction.atomic(savepoint=False)
def flag_all(**claimed: Any) -> None:
    """Every customer with a note, or with one whose claims fit the filter."""
    customers = _CLAIMS.filter(**claimed).order_by("debt__customer_id").values_list("debt__customer", flat=True)
    for keys in batches(customers.distinct()):
        lock_customer_keys(keys)
        flag(keys)


@receiver(noted)
def _follow_note(customer_id: int, **kwargs: Any) -> None:
    """A note knows only the entries up to its date, so a later-dated one can make it too high at once."""
    flag([customer_id])


@receiver([post_save, post_delete], sender=CivilRate)
@receiver([post_save, post_delete], sender=InterestRate)
def _follow_interest_rate(instance: InterestRate | CivilRate, created: bool = False, **kwargs: Any) -> None:
    flag_all(kind=Claimed.Kind.INTEREST, through__gte=instance.valid_from if created else date.min)


@receiver([post_save, post_delete], sender=EuroRate)
def _follow_euro_rate(instance: EuroRate, created: bool = False, **kwargs: Any) -> None:
    flag_all(kind=Claimed.Kind.COMPENSATION, through__gte=instance.date if created else date.min)
