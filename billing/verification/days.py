"""No day of a point is billed twice or skipped, and the record of what stands agrees with the documents."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import F, Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import BilledPeriod, Invoice, InvoicePeriod
from common.days import DAY
from common.money import ZERO
from common.polish import formatting
from common.verifying import EVERYTHING, Fault, Scope, batches, check
from customers.models import Contract, Point

_STANDING = ("point", "contract", "invoice", "standing", "first_day", "last_day", "is_forecast", "net")


@check(gettext_lazy("Billed days"), narrows=True)
def days(scope: Scope = EVERYTHING) -> Iterator[Fault]:
    every = Point.objects.filter(pk__in=scope.of(Contract.objects.values("point"))).order_by("pk")
    for points in batches(every.only("code").prefetch_related("contracts")):
        periods = InvoicePeriod.objects.filter(point__in=points, invoice__status=Invoice.Status.ISSUED)
        printed, standing = defaultdict(list), defaultdict(list)
        for period in (
            periods.values("pk", "point", "first_day", "last_day", number=F("invoice__number"))
            .annotate(first_invoice=Coalesce("invoice__corrects", "invoice"), net=Sum("lines__net"))
            .order_by("first_day", "pk")
        ):
            printed[period["point"]].append(period)
        for billed in BilledPeriod.objects.filter(point__in=points).values(*_STANDING):
            standing[billed["point"]].append(billed)
        for point in points:
            in_force = {each["standing"]: each["contract"] for each in standing[point.pk] if not each["is_forecast"]}
            reached = date.min
            for contract in point.contracts.all():
                own = [period for period in printed[point.pk] if in_force.get(period["pk"]) == contract.pk]
                yield from _sequence_faults(contract, own, reached)
                reached = max([reached, *(period["last_day"] + DAY for period in own)])
            yield from _standing_faults(point, printed[point.pk], standing[point.pk])


def _sequence_faults(contract: Contract, periods: Sequence[Any], reached: date) -> Iterator[Fault]:
    """`reached` is the day after those that earlier contracts have billed."""
    point, expected = contract.point, contract.billed_through + DAY if contract.billed_through else contract.start_date
    expected = max(expected, reached) if periods else expected
    for period in periods:
        first, last = period["first_day"], period["last_day"]
        if first > expected:
            yield Fault(point, _("no invoice has the days %(days)s.") % {"days": _span(expected, first - DAY)})
        elif first < expected:
            again = {"number": period["number"], "days": _span(first, min(last, expected - DAY))}
            yield Fault(point, _("%(number)s bills the days %(days)s again.") % again)
        expected = max(expected, last + DAY)
    if expected != contract.first_unbilled_day:
        ends = {"marked": formatting.day(contract.first_unbilled_day - DAY), "day": formatting.day(expected - DAY)}
        yield Fault(point, _("it is marked as billed until %(marked)s, but its invoices reach %(day)s.") % ends)


def _standing_faults(point: Point, periods: Sequence[Any], standing: Sequence[Any]) -> Iterator[Fault]:
    """An invoice and its corrections add up to the periods that stand by it, which after a cancellation are none."""
    unexplained: dict[int, Decimal] = defaultdict(lambda: ZERO)
    spans: dict[int, tuple[date, date]] = {}
    for period in periods:
        unexplained[period["first_invoice"]] += period["net"] or ZERO
        spans.setdefault(period["first_invoice"], (period["first_day"], period["last_day"]))
    printed = {(period["pk"], period["first_day"], period["last_day"]) for period in periods}
    wrong = set()
    for billed in standing:
        unexplained[billed["invoice"]] -= billed["net"]
        spans.setdefault(billed["invoice"], (billed["first_day"], billed["last_day"]))
        if (billed["standing"], billed["first_day"], billed["last_day"]) not in printed:
            wrong.add(billed["invoice"])
    for key in sorted(wrong | {key for key, amount in unexplained.items() if amount}):
        cause = _("the documents for %(days)s differ from what is recorded as billed.")
        yield Fault(point, cause % {"days": _span(*spans[key])})


def _span(first: date, last: date) -> str:
    return f"{formatting.day(first)} – {formatting.day(last)}"
