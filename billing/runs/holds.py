"""Drafts that a clerk should look at before they are issued."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from billing.corrections.rerating import review
from billing.documents.papers import digest
from billing.inputs.books import BillingState, load_state
from billing.models import Invoice
from billing.rating.results import Bill
from common.money import round_half_up, to_grosz, to_whole
from common.polish.phrases import Phrase, phrase
from customers.unusual import is_far_from_all
from tariffs.gases import GASES

UNUSUAL_MARGIN_ZL = 500
DAYS_TO_JUDGE = 14


@dataclass(frozen=True)
class Doubt:
    """`is_warning` lets a run that accepts warnings go ahead; any other doubt needs its own approval."""

    reason: Phrase
    is_warning: bool = False


def follows_changed_reading(book: BillingState, bill: Bill) -> bool:
    """Whether the bill opens with a dial other than the one that the last invoice closed with."""
    if not book.billed or book.billed[-1].last_day != bill.period.eve:
        return False
    closing = book.billed[-1].closing
    return any(closing.get(meter.serial, meter.opening.value) != meter.opening.value for meter in bill.meters)


def _awaits_correction(book: BillingState, bill: Bill) -> bool:
    """Readings that all moved alike change no amount, and there is then nothing to wait for."""
    found = review(load_state(book.contract), today=bill.period.last)
    return bool(found.periods or found.blocked)


def doubt_about(book: BillingState, bill: Bill) -> Doubt | None:
    if follows_changed_reading(book, bill) and book.billed[-1].basis != "estimated" and _awaits_correction(book, bill):
        reason = phrase(
            "The last invoiced reading of point %(point)s has changed. Issue its correction first.",
            point=book.point.code,
        )
        return Doubt(reason)
    gas, mj = GASES[book.facts.gas], round_half_up(bill.conversion_factor * Decimal("3.6"), 1)
    if not gas.lowest_mj <= mj <= gas.highest_mj:
        values = {
            "point": book.point.code,
            "mj": mj,
            "gas": book.facts.gas,
            "low": gas.lowest_mj,
            "high": gas.highest_mj,
        }
        text = phrase(
            "Point %(point)s is billed at %(mj)s MJ/m³, but its gas %(gas)s has %(low)s to %(high)s.", **values
        )
        return Doubt(text, is_warning=True)
    if book.facts.is_household and (about_excise := _household_excise(book, bill)):
        return Doubt(about_excise, is_warning=True)
    if not book.billed or bill.period.days < DAYS_TO_JUDGE:
        return None
    last_year = bill.period.year_earlier()
    *earlier, latest = book.past
    like = [
        each
        for each in earlier
        if each.period.first <= last_year.last and each.period.shared_days(last_year) * 2 > last_year.days
    ]
    usual = [
        Fraction(net) * bill.period.days / period.days
        for period, _kwh, net in (*like, latest)
        if period.days >= DAYS_TO_JUDGE
    ]
    if is_far_from_all(Fraction(bill.net), usual, margin=UNUSUAL_MARGIN_ZL):
        reason = phrase(
            "Point %(point)s comes to %(net)s zł net, where about %(usual)s zł is usual.",
            point=book.point.code,
            net=bill.net,
            usual=to_grosz(usual[0]),
        )
        return Doubt(reason, is_warning=True)
    return None


def is_only_unusual(invoice: Invoice) -> bool:
    return invoice.status == Invoice.Status.HELD and bool(invoice.hold_reason and invoice.hold_reason.get("is_warning"))


def hold(invoice: Invoice, doubts: list[Doubt]) -> None:
    limit = invoice.seller.review_above
    if limit is not None and invoice.gross > limit:
        doubts = [*doubts, Doubt(phrase("The amount is above the seller's limit of %(limit)s zł.", limit=limit))]
    if doubts:
        gravest = min(doubts, key=lambda doubt: doubt.is_warning)
        invoice.status = Invoice.Status.HELD
        invoice.hold_reason = {**gravest.reason.to_json(), "is_warning": gravest.is_warning}
        invoice.fingerprint = digest([invoice.fingerprint, invoice.hold_reason])


def _household_excise(book: BillingState, bill: Bill) -> Phrase | None:
    """Its heating is free of excise. Above the limits that needs a declaration, which the terms record."""
    gas, last, point = GASES[book.facts.gas], bill.period.last, book.point.code
    terms = book.facts.terms_on(last)
    if terms.heating_share is not None or terms.exemption_ground:
        return None
    kwh = bill.kwh + sum(each.kwh for each in book.billed if each.last_day.year == last.year)
    is_above = kwh > gas.household_m3_a_year * bill.conversion_factor or terms.capacity > to_whole(
        gas.household_m3_an_hour * gas.usual_kwh_per_m3
    )
    if is_above and terms.price_kind == "exempt":
        return phrase(
            "The household at %(point)s is above %(hour)s m³/h or %(year)s m³ a year. Get its declaration for excise, "
            "and enter the ground of exemption or the heating share.",
            point=point,
            hour=gas.household_m3_an_hour,
            year=gas.household_m3_a_year,
        )
    if terms.price_kind == "heating" and not is_above:
        return phrase(
            "The household at %(point)s pays a price with excise, but its heating is free of it.", point=point
        )
    return None
