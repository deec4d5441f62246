"""A supervisor's word on differences that no clerk may settle: those that an upgrade found, and a wrong buyer."""

from collections.abc import Sequence
from datetime import date
from enum import StrEnum
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from billing import corrections
from billing.corrections import amending, proposals
from billing.corrections.rerating import Rerated, Review, review
from billing.documents.issuing import lock_for_billing
from billing.documents.papers import InvoiceDocument
from billing.inputs.books import load_state
from billing.models import BilledPeriod, Invoice, Waiver
from common.errors import Refusal
from common.money import ZERO
from customers.models import Contract, Customer, Point


class Ruling(StrEnum):
    CORRECT = "correct"  # as any other difference, and a doubtful waiver is taken back
    LET_STAND = "let_stand"
    KEEP_BUYER = "keep_buyer"


@transaction.atomic
def rule(point: Point, ruling: Ruling, *, seen: str, today: date, user: Any = None) -> None:
    """`seen` is the fingerprint of the review that the supervisor saw."""
    customers = lock_for_billing(list(point.contracts.values_list("customer", flat=True)))
    found = next((each for each in _reviews(point, customers, today) if each.fingerprint == seen), None)
    if found is None:
        raise Refusal(_("The facts changed while you were looking. Check the new amounts."))
    if ruling == Ruling.KEEP_BUYER:
        BilledPeriod.objects.filter(pk__in=[each.pk for each in found.misaddressed]).update(keeps_buyer=True)
    else:
        _rule_on(found, ruling, today, user)
    corrections.refresh(found.book.contract.customer, today=today)


@transaction.atomic
def rule_on_inherited(customer: Customer, ruling: Ruling, *, today: date, user: Any = None) -> int:
    """One word for all of a customer's points that an upgrade listed and that can be rated. Returns how many."""
    lock_for_billing([customer.pk])
    reviews = [found for found in corrections.propose(customer, today=today).reviews if not found.blocked]
    count = sum(_rule_on(found, ruling, today, user) for found in reviews)
    corrections.refresh(customer, today=today)
    return count


def _rule_on(found: Review, ruling: Ruling, today: date, user: Any) -> bool:
    for rerated in found.inherited:
        (_let_stand if ruling == Ruling.LET_STAND else _release)(rerated, today, user)
    return bool(found.inherited)


def _reviews(point: Point, customers: Sequence[Customer], today: date) -> list[Review]:
    return [
        review(load_state(each), today=today) for each in Contract.objects.filter(point=point, customer__in=customers)
    ]


def _release(rerated: Rerated, today: date, user: Any) -> None:
    billed = rerated.billed
    if billed.doubt == BilledPeriod.Doubt.WAIVER:
        Waiver.objects.create(billed=billed, date=today, amount=-billed.waived, user=user)
        BilledPeriod.objects.filter(pk=billed.pk).update(waived=ZERO)
    BilledPeriod.objects.filter(pk=billed.pk).update(doubt="")


def _let_stand(rerated: Rerated, today: date, user: Any) -> None:
    billed = rerated.billed
    if rerated.is_recut and not billed.is_forecast:  # news since the upgrade has changed its very days
        BilledPeriod.objects.filter(pk=billed.pk).update(doubt="")
        return
    if amount := rerated.difference:
        Waiver.objects.create(billed=billed, kind=Waiver.Kind.STANDING, date=today, amount=amount, user=user)
    proposals.take_as_seen(rerated, left_standing=billed.left_standing + amount, doubt="")


def reissued(point: Point, reason: str, *, today: date, buyer: Customer | None = None) -> list[InvoiceDocument]:
    """Each of the point's invoices that has the wrong buyer, corrected to zero and made out to the right one."""
    reviews = _reviews(point, [buyer or point.contract_on(date.max).customer], today)
    keys = [invoice.pk for found in reviews for invoice in found.to_reissue]
    if not keys:
        raise Refusal(_("The point's invoices are made out to its customer."))
    invoices = Invoice.objects.filter(pk__in=keys).order_by("first_day", "pk")
    return [paper for invoice in invoices for paper in amending.cancellation(invoice, reason, reissue=True)]
