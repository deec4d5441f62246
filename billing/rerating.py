"""Rating billed periods again, and telling what changed readings did from what changed prices did."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.books import Book
from billing.models import BilledPeriod, Waiver
from billing.papers import digest
from billing.rating import fixes
from billing.rating.blocked import Blocked
from billing.rating.engine import rate, rate_usage
from billing.rating.results import Bill
from billing.rating.usage import Usage
from common import formatting
from common.money import ZERO, total
from common.phrases import Phrase, phrase


@dataclass
class Rerated:
    billed: BilledPeriod
    fresh: Bill
    gap: fixes.Gap

    @property
    def other(self) -> Decimal:
        """The difference that prices, terms and calorific values make."""
        return self.fresh.net - self.billed.net - self.billed.waived - self.gap.metering

    @property
    def differs(self) -> bool:
        return bool(self.gap.metering or self.other or self.fresh.vat_rate != self.billed.vat_rate)

    def waived(self, choice: fixes.Choice) -> Decimal:
        return min(fixes.waived_after(self.gap, choice), self.fresh.net)

    def newly_waived(self, choice: fixes.Choice) -> dict[Waiver.Kind, Decimal]:
        before, after = self.billed.waived, self.waived(choice)
        changes = {
            Waiver.Kind.UNDERCHARGE: max(after, ZERO) - max(before, ZERO),
            Waiver.Kind.BARRED: min(after, ZERO) - min(before, ZERO),
        }
        return {kind: amount for kind, amount in changes.items() if amount}

    def correction(self, choice: fixes.Choice) -> Decimal:
        return self.fresh.net - self.waived(choice) - self.billed.net

    def needs_document(self, choice: fixes.Choice) -> bool:
        return bool(self.correction(choice)) or self.fresh.vat_rate != self.billed.vat_rate


@dataclass
class Review:
    """All of one point's differences, which are one fix."""

    book: Book
    periods: list[Rerated] = field(default_factory=list)
    blocked: list[tuple[BilledPeriod, Blocked]] = field(default_factory=list)
    choices: tuple[fixes.Choice, ...] = (fixes.Choice.ALL,)

    @property
    def automatic(self) -> fixes.Choice | None:
        return self.choices[0] if len(self.choices) == 1 else None

    @property
    def barred(self) -> list[Rerated]:
        return [each for each in self.periods if each.gap.is_barred]

    @property
    def fingerprint(self) -> str:
        amounts = [[each.billed.pk, each.fresh.net, each.billed.net, each.billed.waived] for each in self.periods]
        return digest([*amounts, *(each.billed.pk for each in self.barred)])

    def choice(self, decisions: Mapping[str, list[str]]) -> fixes.Choice | None:
        """None while the fix cannot go ahead. A decision holds only for the differences that it was made about."""
        if self.blocked:
            return None
        decided, about = decisions.get(str(self.book.point.pk), ("", ""))
        return self.automatic or (
            fixes.Choice(decided) if about == self.fingerprint and decided in self.choices else None
        )

    def net(self, choice: fixes.Choice) -> Decimal:
        return total(each.correction(choice) for each in self.periods)


def review(book: Book, *, today: date, since: date = date.min) -> Review:
    """The book must hold the whole history. `today` says which overcharges are time-barred."""
    result = Review(book)
    for billed in (*book.billed, *book.open_forecasts):
        if billed.last_day < since:
            continue
        try:
            rerated = _rerate(book, billed, today)
        except Blocked as blocked:
            # A forecast for days beyond a contract's new end is simply taken back by the final bill.
            if not billed.is_forecast or billed.last_day <= (book.point.end_date or date.max):
                result.blocked.append((billed, blocked))
        else:
            if rerated.differs:
                result.periods.append(rerated)
    gaps = [each.gap for each in result.periods if each.gap.metering]
    if gaps and not result.blocked:
        result.choices = fixes.choices(gaps, limited=fixes.is_limited(book.facts, book.billed[-1].period))
    return result


def _rerate(book: Book, billed: BilledPeriod, today: date) -> Rerated:
    usage, metering = Usage.from_json(billed.usage), ZERO
    if billed.is_forecast:
        steps = [phrase("The expected use stays as it was; only the rates have changed.")]
        fresh = rate_usage(
            book.facts, billed.period, usage, billed.standing.conversion_factor, basis="forecast", steps=steps
        )
    else:
        fresh = rate(book.facts, billed.period)
        if fresh.usage != usage:
            metering = (
                fresh.net - rate_usage(book.facts, billed.period, usage, fresh.conversion_factor, basis="actual").net
            )
    gap = fixes.Gap(metering=metering, waived=billed.waived, is_last=billed in book.billed[-1:])
    if gap.owed < 0 and (years := fixes.limitation_years(book.facts, billed.period)) and billed.invoice.due_date:
        gap = replace(gap, barred_after=fixes.barred_after(billed.invoice.due_date, years=years, today=today))
    return Rerated(billed, fresh, gap)


def cause_of(rerated: Rerated) -> Phrase:
    standing, fresh = rerated.billed.standing, rerated.fresh
    if rerated.gap.metering and standing.basis == "estimated":
        return phrase("a real reading settles an estimate")
    if rerated.gap.metering:
        return phrase("corrected readings")
    if fresh.conversion_factor != standing.conversion_factor:
        return phrase("a corrected calorific value")
    if fresh.vat_rate != rerated.billed.vat_rate:
        return phrase("a corrected VAT rate")
    return phrase("changed prices or contract terms")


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
