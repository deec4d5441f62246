"""The one rule of the books: invoiced + corrected + left out + waiting for a clerk = a fresh calculation.

`review` finds where a contract's documents fall short of it. Corrections, the look at consequences, upgrades and
`verify` all ask it, and nothing else says what a billed period should come to.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.documents.papers import digest
from billing.documents.sections import closing_of, index_notes
from billing.inputs.books import BillingState
from billing.models import BilledPeriod, Invoice, Waiver
from billing.rating import fixes, schedule
from billing.rating.blocked import Blocked
from billing.rating.dials import real_readings
from billing.rating.engine import rate, rate_usage
from billing.rating.misreading import End, misread_net
from billing.rating.results import Bill
from billing.rating.schedule import Cut
from billing.rating.usage import Usage
from common.money import ZERO, total
from common.polish import formatting
from common.polish.phrases import Phrase, phrase
from common.polish.wording import say

WRONG_BUYER = gettext_lazy(
    "It is made out to another customer than the contract's. A supervisor will decide. "
    "For a new tenant, go back and use “Hand over”."
)
_PRICES = phrase("changed prices or contract terms")


@dataclass
class Rerated:
    """A billed period beside the bills that the facts give in its place: none, `fresh`, or `further` ones too."""

    billed: BilledPeriod
    fresh: Bill | None
    gap: fixes.Gap
    further: Sequence[Bill] = ()
    cuts: Sequence[Cut] = ()  # one for each bill
    cause: Phrase = field(default_factory=lambda: _PRICES)
    only_settles_estimate: bool = False

    @property
    def bills(self) -> list[Bill]:
        return [self.fresh, *self.further] if self.fresh else []

    @property
    def net(self) -> Decimal:
        return total(bill.net for bill in self.bills)

    @property
    def difference(self) -> Decimal:
        return self.net - self.billed.net - self.billed.waived - self.billed.left_standing

    @property
    def other(self) -> Decimal:
        """The difference that anything but wrong readings makes."""
        return self.difference - self.gap.metering

    @property
    def is_recut(self) -> bool:
        billed = self.billed
        if billed.is_forecast and billed.left_standing and not self.difference:
            return False  # a supervisor let it stand
        return [bill.period for bill in self.bills] != [billed.period]

    @property
    def differs(self) -> bool:
        return bool(self.gap.metering or self.difference) or self._differs_beyond_net

    @property
    def _differs_beyond_net(self) -> bool:
        return self.is_recut or any(bill.vat_rate != self.billed.vat_rate for bill in self.bills)

    def waived(self, choice: fixes.Choice) -> Decimal:
        return min(fixes.waived_after(self.gap, choice), self.fresh.net) if self.fresh else ZERO

    def left_standing(self, choice: fixes.Choice) -> Decimal:
        """It melts away as the facts come back to what was invoiced, and lapses with the period's days."""
        short = ZERO if self.is_recut else self.net - self.waived(choice) - self.billed.net
        return sorted([ZERO, self.billed.left_standing, short])[1]

    def newly_waived(self, choice: fixes.Choice) -> dict[Waiver.Kind, Decimal]:
        before, after = self.billed.waived, self.waived(choice)
        changes = {
            Waiver.Kind.UNDERCHARGE: max(after, ZERO) - max(before, ZERO),
            Waiver.Kind.BARRED: min(after, ZERO) - min(before, ZERO),
            Waiver.Kind.STANDING: self.left_standing(choice) - self.billed.left_standing,
        }
        return {kind: amount for kind, amount in changes.items() if amount}

    def correction(self, choice: fixes.Choice) -> Decimal:
        return self.net - self.waived(choice) - self.left_standing(choice) - self.billed.net

    def needs_document(self, choice: fixes.Choice) -> bool:
        return bool(self.correction(choice)) or self._differs_beyond_net


@dataclass
class Review:
    """All of one contract's differences, which are one fix."""

    book: BillingState
    periods: list[Rerated] = field(default_factory=list)
    blocked: list[tuple[BilledPeriod, Blocked]] = field(default_factory=list)
    choices: tuple[fixes.Choice, ...] = (fixes.Choice.ALL,)
    # Charged or credited to a customer other than the right one. They hold up no correction.
    misaddressed: list[BilledPeriod] = field(default_factory=list)
    # Their dials have moved, both alike, so their amounts have not.
    shifted: list[Rerated] = field(default_factory=list)

    @property
    def differences(self) -> dict[BilledPeriod, Decimal | None]:
        """What has to wait for a clerk: each period's net, or None where it cannot be rated."""
        found: dict[BilledPeriod, Decimal | None] = dict.fromkeys(self.misaddressed, ZERO)
        found |= {each.billed: each.difference for each in self.periods}
        return found | {billed: None for billed, _blocked in self.blocked}

    @property
    def inherited(self) -> list[Rerated]:
        """Billed by an earlier version, and put before a supervisor by the upgrade."""
        return [each for each in self.periods if each.billed.doubt]

    @property
    def to_reissue(self) -> list[Invoice]:
        """The invoices behind `misaddressed`: for a forecast, the one that took it back."""
        return list(dict.fromkeys(billed.settled_by or billed.invoice for billed in self.misaddressed))

    @property
    def automatic(self) -> fixes.Choice | None:
        return self.choices[0] if len(self.choices) == 1 and not self.inherited else None

    @property
    def barred(self) -> list[Rerated]:
        return [each for each in self.periods if each.gap.is_barred]

    @property
    def fingerprint(self) -> str:
        amounts = [[each.billed.pk, each.net, each.billed.net, each.billed.waived] for each in self.periods]
        others = [*(each.billed for each in self.barred), *self.misaddressed]
        return digest([*amounts, *(billed.pk for billed in others)])

    def choice(self, decisions: Mapping[str, list[str]]) -> fixes.Choice | None:
        """None while the fix cannot go ahead. A decision holds only for the differences that it was made about."""
        if self.blocked or self.inherited:
            return None
        decided = (fixes.Choice(choice) for choice, about in decisions.values() if about == self.fingerprint)
        return self.automatic or next((choice for choice in decided if choice in self.choices), None)

    def net(self, choice: fixes.Choice) -> Decimal:
        return total(each.correction(choice) for each in self.periods)


def review(book: BillingState, *, today: date, since: date = date.min) -> Review:
    """The book must hold the whole history. `today` says which overcharges are time-barred."""
    result = Review(book, misaddressed=[each for each in _misaddressed(book) if each.last_day >= since])
    cuts = _cuts_by_period(book)
    latest = next((billed for billed in reversed(book.billed) if cuts[billed]), None)
    billed_until = cuts[latest][-1].period.last if latest else book.facts.billed_through
    for billed in (*book.billed, *book.open_forecasts):
        if billed.last_day < since:
            continue
        try:
            if billed.is_forecast:
                rerated = _reprice(book, billed, billed_until)
            else:
                rerated = _rerate(book, billed, cuts[billed], is_last=billed is latest, today=today)
        except Blocked as blocked:
            # A forecast that reaches beyond the contract's end is simply taken back by the final bill.
            if not billed.is_forecast or billed.last_day <= (book.contract.end_date or date.max):
                result.blocked.append((billed, blocked))
        else:
            if rerated.differs or billed.doubt == BilledPeriod.Doubt.WAIVER:
                result.periods.append(rerated)
            elif rerated.fresh and closing_of(rerated.fresh) != billed.closing:
                result.shifted.append(rerated)
    gaps = [each.gap for each in result.periods if each.gap.metering]
    if gaps and not result.blocked:
        result.choices = fixes.choices(gaps)
    return result


def _misaddressed(book: BillingState) -> Iterator[BilledPeriod]:
    for billed in (*book.billed, *book.forecasts):
        right = billed.settled_by.customer_id if billed.settled_by else book.contract.customer_id
        is_open_forecast = billed.is_forecast and not billed.settled_by
        if billed.invoice.customer_id != right and not (billed.keeps_buyer or is_open_forecast):
            yield billed


def _cuts_by_period(book: BillingState) -> dict[BilledPeriod, list[Cut]]:
    """Each of today's periods takes the place of the billed one that it has most days of."""
    found: dict[BilledPeriod, list[Cut]] = {billed: [] for billed in book.billed}
    by_days = {billed.period: billed for billed in book.billed}
    for cut in schedule.cut_again(book.facts, [billed.cut for billed in book.billed]):
        days = cut.period
        nearest = by_days.get(days) or max(reversed(book.billed), key=lambda each: each.period.shared_days(days))
        found[nearest].append(cut)
    return found


def _reprice(book: BillingState, forecast: BilledPeriod, billed_until: date | None) -> Rerated:
    gap, end = fixes.Gap(metering=ZERO), book.facts.end or date.max
    if forecast.invoice.customer_id != book.contract.customer_id:
        return Rerated(forecast, None, gap, cause=phrase("the forecast was charged to another buyer"))
    if forecast.first_day > end or (billed_until or date.min) >= end:
        return Rerated(forecast, None, gap, cause=phrase("the contract has ended, so no invoice settles the forecast"))
    fresh = rate_usage(
        replace(book.facts, end=None),
        forecast.period,
        Usage.from_json(forecast.usage),
        forecast.standing.conversion_factor,
        basis="forecast",
        steps=[phrase("The expected use stays as it was; only the rates have changed.")],
    )
    cause = _PRICES if fresh.vat_rate == forecast.vat_rate else phrase("a corrected VAT rate")
    return Rerated(forecast, fresh, gap, cuts=[forecast.cut], cause=cause)


def _rerate(book: BillingState, billed: BilledPeriod, cuts: Sequence[Cut], *, is_last: bool, today: date) -> Rerated:
    point, usage = book.facts, Usage.from_json(billed.usage)
    bills = [rate(point, cut.period) for cut in cuts]
    gap = fixes.Gap(metering=_misread(book, billed, usage, bills), waived=billed.waived, is_last=is_last)
    if gap.metering:
        gap = replace(gap, is_limited=fixes.is_limited(point, billed.period))
    if gap.owed < 0 and (years := fixes.limitation_years(point, billed.period)) and billed.invoice.due_date:
        gap = replace(gap, barred_after=fixes.barred_after(billed.invoice.due_date, years=years, today=today))
    rerated = Rerated(billed, bills[0] if bills else None, gap, bills[1:], cuts)
    if rerated.differs or billed.doubt:
        rerated.cause = _cause(book, rerated, usage)
    if rerated.differs and billed.basis == "estimated" and not rerated.is_recut:
        as_estimated = rate_usage(point, billed.period, usage, bills[0].conversion_factor, basis="estimated")
        rerated.only_settles_estimate = as_estimated.net == rerated.net - rerated.difference
    return rerated


def _misread(book: BillingState, billed: BilledPeriod, usage: Usage, bills: Sequence[Bill]) -> Decimal:
    if not bills or (bills[0].period == billed.period and _is_same_use(bills[0].usage, usage)):
        return ZERO
    kept = {"opening": bills[0].period.first == billed.first_day, "closing": bills[-1].period.last == billed.last_day}

    moved = _moved_anchors(book, billed)

    def end(row: Mapping[str, Any], name: str, shift: int = 0) -> End:
        _day, value, kind = row[name]
        return End(value + shift, is_firm=False) if kind == "estimate" else End(value, is_firm=kept[name])

    ends = {
        row["serial"]: (end(row, "opening", moved.get(row["serial"], 0)), end(row, "closing"))
        for row in billed.meter_rows
    }
    return misread_net(book.facts, billed.period, usage, ends, bills[-1].conversion_factor)


def _moved_anchors(book: BillingState, billed: BilledPeriod) -> dict[str, int]:
    """By meter: how far the real reading has been corrected that the period's opening estimate counts on from."""
    by_eve, moved = {each.period.eve: each for each in book.billed if each.last_day < billed.first_day}, {}
    for meter in book.facts.meters:
        anchor = next((each for each in reversed(real_readings(meter)) if each.day < billed.first_day), None)
        for row in by_eve[anchor.day].meter_rows if anchor and anchor.day in by_eve else ():
            _day, value, kind = row["opening"]
            if anchor and row["serial"] == meter.serial and kind != "estimate":
                moved[meter.serial] = anchor.value - value
    return moved


def _is_same_use(one: Usage, other: Usage) -> bool:
    return (one.curves, one.unmetered_kwh, one.peaks) == (other.curves, other.unmetered_kwh, other.peaks)


def _cause(book: BillingState, rerated: Rerated, usage: Usage) -> Phrase:
    billed, fresh = rerated.billed, rerated.fresh
    if fresh is None or rerated.is_recut:
        if (
            billed.reach
            or billed.closed_by == schedule.ClosedBy.CONTRACT
            or (book.facts.end or date.max) < billed.last_day
        ):
            return phrase("the contract's end has changed")
        return phrase("a late reading changes the billing periods")
    if rerated.gap.metering:
        return phrase("corrected readings")
    if billed.doubt == BilledPeriod.Doubt.WAIVER:
        return phrase("a real reading settles an estimate")
    if not _is_same_use(fresh.usage, usage):
        if fresh.basis == "estimated" and billed.period.days_outside(book.facts.suspended) < billed.period.days:
            return phrase("supply was suspended")
        if any(row[end][2] == "estimate" for row in billed.meter_rows for end in ("opening", "closing")):
            return phrase("a real reading settles an estimate")
        return phrase("further readings")
    if fresh.conversion_factor != billed.standing.conversion_factor:
        return phrase("a corrected calorific value")
    if _means(index_notes(fresh)) != _means(before := billed.standing.details.get("indexed", [])) and before:
        return phrase("a restated index value")
    return phrase("a corrected VAT rate") if fresh.vat_rate != billed.vat_rate else _PRICES


def _means(notes: Sequence[str]) -> set[str]:
    """Each note begins with its mean, and goes on to the margin."""
    return {note.partition("zł/MWh")[0] for note in notes}


def cause_of(rerated: Rerated) -> Phrase:
    return rerated.cause


def left_out(rerated: Rerated, choice: fixes.Choice) -> str:
    """What the choice newly leaves out of the period's correction, in words."""
    newly = rerated.newly_waived(choice)
    if (amount := newly.get(Waiver.Kind.UNDERCHARGE, ZERO)) > 0:
        return _("The tariff waives %(amount)s.") % {"amount": formatting.money(amount)}
    if (amount := newly.get(Waiver.Kind.BARRED, ZERO)) < 0:
        return _("A time-barred overcharge of %(amount)s is not refunded.") % {"amount": formatting.money(-amount)}
    return ""


def why_undecided(*, is_barred: bool) -> str:
    return _("An overcharge is time-barred. A supervisor will decide.") if is_barred else _("A supervisor will decide.")


def why_waiting(found: Review) -> str:
    if found.blocked:
        return say(found.blocked[0][1].reason)
    if found.inherited:
        return _("It was billed before an upgrade that changed the rules. A supervisor will decide.")
    return why_undecided(is_barred=bool(found.barred))
