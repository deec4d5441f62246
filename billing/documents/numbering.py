"""Numbers without gap or repeat: the series is locked, and its count moves in the documents' own transaction."""

from collections.abc import Iterable, Iterator
from datetime import date

from django.utils.translation import gettext as _

from billing.models import NumberSeries
from common.errors import Refusal
from common.polish import formatting
from common.polish.phrases import Phrase, phrase
from common.polish.wording import say
from tariffs.models import Seller

LETTERS = {"invoice": "FV", "forecast": "FP", "correction": "FK", "interest": "NO", "debit": "NOB"}
MOST_DAYS_AHEAD = 31


class Numbers:
    """One seller's numbers for one year, for the length of a transaction."""

    def __init__(self, seller: Seller, year: int) -> None:
        self.seller, self.year = seller, year
        self._series: dict[str, NumberSeries] = {}

    def series(self, kind: str) -> NumberSeries:
        if not self._series:
            lock_seller(self.seller)
        if kind not in self._series:
            self._series[kind] = self._find(kind)
        return self._series[kind]

    def _find(self, kind: str) -> NumberSeries:
        if found := NumberSeries.objects.filter(seller=self.seller, kind=kind, year=self.year).first():
            return found
        earlier = NumberSeries.objects.filter(seller=self.seller, kind=kind, year__lt=self.year).order_by("year").last()
        prefix = earlier.prefix if earlier else f"{LETTERS[kind]}/{self.seller.mark}"
        if NumberSeries._base_manager.filter(prefix=prefix, year=self.year).exists():
            raise Refusal(
                _("Another series has the prefix %(prefix)s. Add a series for this seller.") % {"prefix": prefix}
            )
        return NumberSeries.objects.create(seller=self.seller, kind=kind, year=self.year, prefix=prefix)

    def take(self, kind: str) -> tuple[NumberSeries, int]:
        series = self.series(kind)
        sequence = series.next_sequence
        series.used += 1
        return series, sequence

    def save(self) -> None:
        for series in self._series.values():
            NumberSeries.objects.filter(pk=series.pk).update(used=series.used)


def lock_seller(seller: Seller) -> None:
    """Only PostgreSQL needs it: on SQLite every writing transaction has the whole database."""
    list(Seller.objects.select_for_update(no_key=True).filter(pk=seller.pk).values_list("pk"))


def too_far_ahead(issue_date: date, *, today: date) -> Phrase | None:
    if (issue_date - today).days <= MOST_DAYS_AHEAD:
        return None
    return phrase("The issue date %(day)s is more than %(most)s days ahead.", day=issue_date, most=MOST_DAYS_AHEAD)


def check_issue_date(issue_date: date, *, today: date) -> None:
    if reason := too_far_ahead(issue_date, today=today):
        raise Refusal(say(reason))


def dated_later(sellers: Iterable[Seller | int], kinds: Iterable[str], issue_date: date) -> Iterator[str]:
    """A warning for each series whose last document has a later date, so that numbers and dates would cross."""
    for series in NumberSeries.objects.filter(seller__in=sellers, kind__in=kinds, year=issue_date.year):
        last = series.invoices.filter(sequence=series.next_sequence - 1).values_list("number", "issue_date").first()
        if last and last[1] and issue_date < last[1]:
            values = {"day": formatting.day(issue_date), "number": last[0], "last": formatting.day(last[1])}
            yield _("The issue date %(day)s is before that of %(number)s, the last in its series (%(last)s).") % values
