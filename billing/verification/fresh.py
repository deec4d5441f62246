"""Every billed period is as the facts now give it, or differs by just what waits for a clerk."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from django.db.models import Exists, OuterRef, Sum
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.corrections.rerating import Review, review
from billing.inputs.books import BillingState, load_states
from billing.inputs.loading import ReferenceData
from billing.models import BilledPeriod, Difference, InvoiceLine, Waiver
from common.db import bulk
from common.money import ZERO
from common.polish import formatting
from common.polish.wording import say
from common.verifying import EVERYTHING, Fault, Scope, batches, check
from customers.models import Contract

Found = tuple[BilledPeriod, str]


@check(gettext_lazy("Invoices against a fresh calculation"), narrows=True)
def fresh(scope: Scope = EVERYTHING) -> Iterator[Fault]:
    is_billed = Exists(BilledPeriod.objects.filter(contract=OuterRef("pk"), last_day__gte=scope.since))
    every = scope.of(Contract.objects.filter(is_billed)).select_related("point", "customer").order_by("pk")
    reference, today, done, whole = ReferenceData(), timezone.localdate(), 0, every.count()
    for contracts in batches(every):
        books = {book.contract.pk: book for book in load_states(contracts, reference, whole_history=True)}
        shown = Difference.objects.filter(billed__contract__in=books, billed__contract__customer__fix__isnull=False)
        waiting = dict(shown.values_list("billed", "amount"))
        found = [
            each for book in books.values() for each in _unseen(review(book, today=today, since=scope.since), waiting)
        ]
        for billed, cause in (
            *found,
            *_unrecorded_waivers(list(books.values())),
            *_not_taken_back(list(books.values())),
        ):
            if billed.last_day >= scope.since:
                contract, days = books[billed.contract_id].contract, formatting.period(billed.period)
                yield Fault(contract.point, f"{days} ({billed.invoice}): {cause}", contract.customer.seller_id)
        done += len(contracts)
        if scope.progress:
            scope.progress(done, whole)


def _periods(book: BillingState) -> list[BilledPeriod]:
    return [*book.billed, *book.forecasts]


def _unseen(found: Review, waiting: dict[int, Decimal | None]) -> Iterator[Found]:
    differences, blocked = found.differences, dict(found.blocked)
    causes = {each.billed: say(each.cause) for each in found.periods}
    for billed in _periods(found.book):
        amount, shown = differences.get(billed, ZERO), waiting.get(billed.pk, ZERO)
        if (billed in differences, amount) == (billed.pk in waiting, shown):
            continue
        if amount is None:
            yield (
                billed,
                _("it cannot be rated again, and no clerk has been told. %(cause)s")
                % {"cause": say(blocked[billed].reason)},
            )
        elif billed not in differences:
            yield (
                billed,
                _("a correction of %(amount)s waits that the facts do not call for.")
                % {"amount": formatting.signed_money(shown or ZERO)},
            )
        elif billed not in causes:
            yield billed, _("it is charged or credited to the wrong customer, and no clerk has been told.")
        else:
            values = {"amount": formatting.signed_money(amount - (shown or ZERO)), "cause": causes[billed]}
            yield (
                billed,
                _("a fresh calculation differs by %(amount)s net (%(cause)s), and no clerk has been told.") % values,
            )


def _unrecorded_waivers(books: Sequence[BillingState]) -> Iterator[Found]:
    sums = (
        Waiver.objects.filter(billed__contract__in=[book.contract for book in books]).order_by().values_list("billed")
    )
    recorded = dict(sums.annotate(Sum("amount")))
    for billed in (billed for book in books for billed in _periods(book)):
        if off := billed.waived + billed.left_standing - recorded.get(billed.pk, ZERO):
            yield billed, _("%(amount)s is left out without a record.") % {"amount": formatting.signed_money(off)}


def _not_taken_back(books: Sequence[BillingState]) -> Iterator[Found]:
    """A settled forecast is taken back once and in full, and an open one not at all."""
    forecasting = [book for book in books if book.forecasts]
    invoices = {billed.settled_by_id or billed.invoice_id for book in forecasting for billed in _periods(book)}
    lines = InvoiceLine.objects.filter(kind="forecast").order_by().values_list("source_id", "net")
    taken: dict[int | None, Decimal] = {}
    for key, net in bulk.matching(lines, "invoice", invoices):
        taken[key] = taken.get(key, ZERO) - net
    for forecast in (forecast for book in forecasting for forecast in book.forecasts):
        if off := (forecast.net if forecast.settled_by_id else ZERO) - taken.get(forecast.pk, ZERO):
            values = {"amount": formatting.signed_money(off)}
            yield forecast, _("the forecast differs by %(amount)s from what was taken back.") % values
