"""One point's differences on screen, with the choices that they leave."""

from collections.abc import Iterable
from typing import Any

from django.utils.translation import gettext_lazy as _

from billing.corrections.rerating import Rerated, Review
from billing.corrections.rulings import Ruling
from billing.models import BilledPeriod, Fix
from billing.rating.fixes import Choice
from common.admin.blocks import Block, Button, Grid, Note, link_to, record_url
from common.money import ZERO, total
from common.polish import formatting
from common.polish.formatting import money, signed_money
from common.polish.wording import say

CHOICES = {
    Choice.LIMIT: _("Refund overcharges, collect only the last period"),
    Choice.ALL: _("Correct every period"),
    Choice.LIMIT_IN_TIME: _("Leave out time-barred overcharges, collect only the last period"),
    Choice.ALL_IN_TIME: _("Leave out time-barred overcharges"),
}
_HEAD = [_("Invoice"), _("Period"), _("Cause"), _("Net billed"), _("Net by the facts"), _("Left out")]


def _row(each: Rerated, cause: Any) -> list[Any]:
    days = formatting.period(each.billed.period)
    if each.is_recut and each.bills:
        days += " → " + ", ".join(formatting.period(bill.period) for bill in each.bills)
    return [link_to(each.billed.invoice), days, cause, money(each.billed.net), money(each.net)]


def _unless_zero(amount: Any) -> str:
    return signed_money(amount) if amount else ""


def outcome(review: Review, choice: Choice, title: Any) -> Grid:
    rows = [
        [
            *_row(each, say(each.cause)),
            _unless_zero(each.waived(choice) + each.left_standing(choice)),
            signed_money(each.correction(choice)),
        ]
        for each in review.periods
    ]
    foot = [_("Total"), *[""] * 5, signed_money(review.net(choice))]
    return Grid(title, [*_HEAD, _("Correction")], rows, 4, foot=foot)


def waiting(fix: Fix, review: Review) -> Iterable[Block | Button]:
    point = review.book.point
    if review.blocked:
        causes = [f"{formatting.period(billed.period)}: {say(blocked.reason)}" for billed, blocked in review.blocked]
        yield Note(_("Point %(point)s cannot be rated again until this is mended:") % {"point": point}, "bad", causes)
    elif review.inherited:
        yield from _inherited(fix, review)
    else:
        yield from _doubts(review)
        for choice in review.choices:
            label = f"{point}: {CHOICES[choice]}"
            address = record_url(fix, "decide", point=point.pk, choice=choice, seen=review.fingerprint)
            yield Button(label, address, "gavel")
            yield outcome(review, choice, label)


def _doubts(review: Review) -> Iterable[Note]:
    values = {"point": review.book.point}
    if review.barred:
        text = _(
            "Point %(point)s was overcharged in periods that are time-barred, which the tariff leaves out of a "
            "correction. Limitation may have been interrupted, or the seller may renounce it, so a supervisor chooses."
        )
        terms = [
            _("%(number)s was due on %(due)s; the term ended on %(last)s.")
            % {
                "number": each.billed.invoice,
                "due": formatting.plain(each.billed.invoice.due_date),
                "last": formatting.plain(each.gap.barred_after),
            }
            for each in review.barred
        ]
        yield Note(text % values, "warn", terms)
    if {Choice.LIMIT, Choice.LIMIT_IN_TIME} & set(review.choices):
        text = _(
            "Point %(point)s was overcharged in some periods and undercharged in others, and the tariff limits "
            "undercharges to the last period. A supervisor chooses one of the outcomes."
        )
        yield Note(text % values, "warn")


def _ruling(fix: Fix, review: Review, ruling: Ruling, label: Any, icon: str) -> Button:
    point = review.book.point
    address = record_url(fix, "rule", point=point.pk, ruling=ruling, seen=review.fingerprint)
    return Button(f"{point}: {label}", address, icon)


def _inherited(fix: Fix, review: Review) -> Iterable[Block | Button]:
    point = review.book.point
    text = _(
        "Point %(point)s was billed before the upgrade, and today's rules give other amounts. "
        "A supervisor has them corrected, or lets them stand."
    )
    yield Note(text % {"point": point}, "warn")
    yield _ruling(fix, review, Ruling.CORRECT, _("Prepare the corrections"), "gavel")
    yield _ruling(fix, review, Ruling.LET_STAND, _("Let the invoices stand"), "do_not_disturb_on")
    rows, amounts = [], []
    for each in review.inherited:
        is_waiver = each.billed.doubt == BilledPeriod.Doubt.WAIVER
        cause = _("waived, though a real reading only replaced an estimate") if is_waiver else say(each.cause)
        if not (is_waiver or each.is_recut):
            cause = _("today's rules, or facts changed since")
        amounts.append(each.difference + (each.billed.waived if is_waiver else ZERO))
        rows.append([*_row(each, cause), _unless_zero(each.billed.waived), signed_money(amounts[-1])])
    foot = [_("Total"), *[""] * 5, signed_money(total(amounts))]
    yield Grid(_("Point %(point)s") % {"point": point}, [*_HEAD, _("Difference")], rows, 4, foot=foot)


def wrong_buyer(fix: Fix, review: Review) -> Iterable[Block | Button]:
    if not review.misaddressed:
        return
    point = review.book.point
    text = _(
        "Point %(point)s has invoices that charge or credit the wrong customer. A supervisor issues them again to the "
        "right one, or lets them stand if the point really changed hands."
    )
    yield Note(text % {"point": point}, "warn")
    label = _("Issue again to the right buyer")
    yield Button(f"{point}: {label}", record_url(fix, "reissue", point=point.pk), "swap_horiz")
    yield _ruling(fix, review, Ruling.KEEP_BUYER, _("Keep the earlier buyer"), "do_not_disturb_on")
    rows = [
        [link_to(each), formatting.period(each.period), each.parties["buyer"]["name"], money(each.net)]
        for each in review.to_reissue
    ]
    head = [_("Invoice"), _("Period"), _("Buyer"), _("Net")]
    yield Grid(_("Point %(point)s: invoices with the wrong buyer") % {"point": point}, head, rows, 1)
