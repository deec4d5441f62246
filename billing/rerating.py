"""Rating billed periods again, and telling what changed readings did from what changed prices did."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from billing.books import Book
from billing.models import BilledPeriod
from billing.papers import digest
from billing.rating import fixes
from billing.rating.blocked import Blocked
from billing.rating.engine import rate, rate_usage
from billing.rating.results import Bill
from billing.rating.usage import Usage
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
    automatic: fixes.Choice | None = fixes.Choice.ALL

    @property
    def fingerprint(self) -> str:
        return digest([[each.billed.pk, each.fresh.net, each.billed.net, each.billed.waived] for each in self.periods])

    def choice(self, decisions: Mapping[str, list[str]]) -> fixes.Choice | None:
        """None while the fix cannot go ahead. A decision holds only for the differences that it was made about."""
        if self.blocked:
            return None
        decided, about = decisions.get(str(self.book.point.pk), ("", ""))
        return self.automatic or (fixes.Choice(decided) if about == self.fingerprint else None)

    def net(self, choice: fixes.Choice) -> Decimal:
        return total(each.correction(choice) for each in self.periods)


def review(book: Book, *, since: date = date.min) -> Review:
    """The book must hold the whole history."""
    result = Review(book)
    for billed in (*book.billed, *book.open_forecasts):
        if billed.last_day < since:
            continue
        try:
            rerated = _rerate(book, billed)
        except Blocked as blocked:
            # A forecast for days beyond a contract's new end is simply taken back by the final bill.
            if not billed.is_forecast or billed.last_day <= (book.point.end_date or date.max):
                result.blocked.append((billed, blocked))
        else:
            if rerated.differs:
                result.periods.append(rerated)
    gaps = [each.gap for each in result.periods if each.gap.metering]
    if gaps and not result.blocked:
        result.automatic = fixes.automatic_choice(gaps, limited=fixes.is_limited(book.facts, book.billed[-1].period))
    return result


def _rerate(book: Book, billed: BilledPeriod) -> Rerated:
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
    return Rerated(
        billed, fresh, fixes.Gap(metering=metering, waived=billed.waived, is_last=billed in book.billed[-1:])
    )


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
