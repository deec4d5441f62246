"""Putting right a note that is too high."""

from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from billing.documents.issuing import lock_customers
from billing.models import DebitNote
from common.errors import Refusal
from payments import interest_notes, posting
from payments.excessive_notes import Excess, excess_of
from payments.models import LedgerEntry


def require_excess(entry: LedgerEntry) -> Excess:
    if excess := excess_of(entry):
        return excess
    raise Refusal(_("This note needs no putting right."))


@transaction.atomic
def put_right(entry: LedgerEntry, on: date, *, user: Any, seen: str | None = None) -> DebitNote | None:
    """Reverses the note, and returns the new one if anything is due. `seen` is the amount that the clerk approved."""
    (customer,) = lock_customers([entry.customer_id])
    excess = require_excess(entry)
    if seen is not None and seen != str(excess.right_amount):
        raise Refusal(_("The facts changed while you were looking. Check the new amounts."))
    # A write-off would outlive its note as an overpayment.
    for each in (*excess.write_offs, entry):
        posting.reverse(each, on=on, title=f"Storno zawyżonej noty {entry.number}", user=user)
    note = excess.note
    if not excess.right_amount:
        return None
    if note.compensations:
        return interest_notes.charge_compensation(customer, note.compensations, on, user=user, replaces=entry)
    return interest_notes.charge_interest(
        customer, note.accrued, on, public_health=note.public_health, user=user, replaces=entry
    )
