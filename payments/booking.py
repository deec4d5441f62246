"""Putting payments on customers' accounts, and taking them off again."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db import connection, transaction
from django.utils.translation import gettext as _

from billing.documents.issuing import lock_customers
from common.db import bulk
from common.errors import Refusal
from common.money import total
from common.polish import formatting
from common.polish.text import squash
from payments import debtors
from payments.models import LedgerEntry, Payment
from payments.posting import reversal_of
from tariffs.models import Seller

_PAYMENTS_LOCK = 1
# A shorter reference may be only the number of a line in its statement.
UNIQUE_REFERENCE = 8


@dataclass(frozen=True)
class Part:
    customer_id: int
    amount: Decimal
    target_id: int | None = None


def lock_payments(seller: Seller) -> None:
    """Not the seller's row: billing takes that after its customers, and booking needs the other order."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s::int, %s::int)", [_PAYMENTS_LOCK, seller.pk])


def book_many(splits: Sequence[tuple[Payment, Sequence[Part]]], *, user: Any) -> None:
    for keys in bulk.chunks(
        sorted({part.customer_id for _payment, parts in splits for part in parts}), bulk.KEYS_PER_QUERY
    ):
        lock_customers(keys)
    entries = []
    for payment, parts in splits:
        payment.state, payment.customer_id = Payment.State.MATCHED, parts[0].customer_id
        payment.doubt = payment.twin_id = None
        common = {
            "kind": LedgerEntry.Kind.PAYMENT,
            "date": payment.date,
            "title": payment.title,
            "payment": payment,
            "user": user,
        }
        entries += [
            LedgerEntry(customer_id=part.customer_id, amount=-part.amount, target_id=part.target_id, **common)
            for part in parts
        ]
    bulk.insert_rows(entries)
    debtors.update_overdue(entries)
    bulk.update_with_history([payment for payment, _parts in splits], ["state", "customer", "doubt", "twin"], user=user)


def _locked(payment: Payment, *states: str) -> Payment:
    lock_payments(payment.seller)
    payment = Payment.objects.get(pk=payment.pk)
    if payment.state not in states:
        raise Refusal(_("Someone has dealt with this payment meanwhile."))
    return payment


@transaction.atomic
def book(payment: Payment, parts: Sequence[Part], *, user: Any) -> None:
    payment = _locked(payment, Payment.State.UNMATCHED)
    if (
        not parts
        or total(part.amount for part in parts) != payment.amount
        or any(part.amount * payment.amount <= 0 for part in parts)
    ):
        raise Refusal(_("The parts must add up to %(amount)s.") % {"amount": formatting.money(payment.amount)})
    book_many([(payment, parts)], user=user)


def _unbook(payment: Payment, *, on: Any, title: str, user: Any) -> None:
    standing = payment.entries.filter(kind=LedgerEntry.Kind.PAYMENT, reversal=None)
    reversals = [reversal_of(entry, on=on, title=title, user=user) for entry in standing]
    bulk.insert_rows(reversals)
    debtors.update_overdue(reversals)


@transaction.atomic
def undo(payment: Payment, *, user: Any) -> None:
    """As if it had never been matched: the reversal has the payment's own date."""
    payment = _locked(payment, Payment.State.MATCHED, Payment.State.IGNORED, Payment.State.DUPLICATE)
    _unbook(payment, on=payment.date, title="Cofnięcie przypisania wpłaty", user=user)
    payment.state, payment.customer = Payment.State.UNMATCHED, None
    payment.save()


@transaction.atomic
def ignore(payment: Payment) -> None:
    payment = _locked(payment, Payment.State.UNMATCHED)
    payment.state = Payment.State.IGNORED
    payment.save()


@transaction.atomic
def mark_as_duplicate(payment: Payment) -> None:
    payment = _locked(payment, Payment.State.UNMATCHED)
    if payment.twin_id is None:
        raise Refusal(_("No booked payment is like this one."))
    payment.state = Payment.State.DUPLICATE
    payment.save()


def pair_reversals(seller: Seller, *, user: Any) -> set[int]:
    """Undoes each payment that the bank took back, whichever of the two came first. Returns the keys of both."""
    paired = set()
    for reversal in seller.payments.filter(state=Payment.State.UNMATCHED, amount__lt=0):
        earlier = seller.payments.filter(amount=-reversal.amount, date__lte=reversal.date).exclude(
            state=Payment.State.REVERSED
        )
        if original := _original(reversal, list(earlier.exclude(statement=None))):
            if original.state == Payment.State.DUPLICATE and original.twin:  # the money stands under the typed one
                _unbook(original.twin, on=reversal.date, title="Wpłata wycofana przez bank", user=user)
                original.twin.state = Payment.State.REVERSED
                original.twin.save()
            _unbook(original, on=reversal.date, title="Wpłata wycofana przez bank", user=user)
            for payment in (original, reversal):
                payment.state, payment.customer_id = Payment.State.REVERSED, original.customer_id
                payment.save()
                paired.add(payment.pk)
    return paired


def _original(reversal: Payment, candidates: list[Payment]) -> Payment | None:
    """By the bank's number if that is unique, else by payer and title. If that leaves several customers, none."""
    reference = reversal.bank_reference
    by_number = [each for each in candidates if len(reference) >= UNIQUE_REFERENCE and each.bank_reference == reference]
    told = (squash(reversal.title), reversal.sender_account, reversal.virtual_account)
    found = (by_number if len(by_number) == 1 else []) or [
        each
        for each in candidates
        if any(told) and (squash(each.title), each.sender_account, each.virtual_account) == told
    ]
    return found[0] if found and len({each.customer_id for each in found}) == 1 else None
