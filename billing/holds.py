"""Drafts that a clerk should look at before they are issued."""

from fractions import Fraction
from typing import Any

from billing.books import Book
from billing.models import Invoice
from billing.papers import digest
from billing.rating.results import Bill
from common.money import to_grosz
from common.phrases import Phrase, phrase
from common.unusual import is_far_from_all

UNUSUAL_MARGIN_ZL = 500
DAYS_TO_JUDGE = 14


def follows_changed_reading(book: Book, bill: Bill) -> bool:
    """Whether the bill opens with a dial other than the one that the last invoice closed with."""
    if not book.billed or book.billed[-1].last_day != bill.period.eve:
        return False
    closing = book.billed[-1].closing
    return any(closing.get(meter.serial, meter.opening.value) != meter.opening.value for meter in bill.meters)


def doubt_about(book: Book, bill: Bill) -> Phrase | None:
    if follows_changed_reading(book, bill) and book.billed[-1].basis != "estimated":
        return phrase(
            "The last invoiced reading of point %(point)s has changed. Issue its correction first.",
            point=book.point.code,
        )
    last_year = bill.period.year_earlier()
    like = [
        each
        for each in book.billed
        if each is book.billed[-1] or each.period.shared_days(last_year) * 2 > last_year.days
    ]
    usual = [
        Fraction(each.net) * bill.period.days / each.period.days for each in like if each.period.days >= DAYS_TO_JUDGE
    ]
    if bill.period.days >= DAYS_TO_JUDGE and is_far_from_all(Fraction(bill.net), usual, margin=UNUSUAL_MARGIN_ZL):
        return phrase(
            "Point %(point)s comes to %(net)s zł net, where about %(usual)s zł is usual.",
            point=book.point.code,
            net=bill.net,
            usual=to_grosz(usual[0]),
        )
    return None


def is_only_unusual(invoice: Invoice) -> bool:
    return invoice.status == Invoice.Status.HELD and _is_about_the_usual(invoice.hold_reason)


def _is_about_the_usual(reason: Any) -> bool:
    return "usual" in reason["values"]


def hold(invoice: Invoice, doubts: list[Phrase]) -> None:
    limit = invoice.seller.review_above
    if limit is not None and invoice.gross > limit:
        doubts = [*doubts, phrase("The amount is above the seller's limit of %(limit)s zł.", limit=limit)]
    if doubts:
        gravest = min((doubt.to_json() for doubt in doubts), key=_is_about_the_usual)
        invoice.status, invoice.hold_reason = Invoice.Status.HELD, gravest
        invoice.fingerprint = digest([invoice.fingerprint, invoice.hold_reason])
