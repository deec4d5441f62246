"""What the operator billed for each point, against the distribution that we billed for the same days."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import BilledPeriod, InvoiceLine
from billing.rating.pricing import HOURLY
from common.days import Period
from common.db import bulk
from common.money import ZERO, round_half_up, to_whole, total
from common.polish.formatting import number
from common.scope import Reach, narrowed
from common.tables import writer
from customers.models import Contract, Point
from reports.models import OperatorInvoice
from reports.spreading import share, without
from reports.vat import ALL
from tariffs.models import Seller

KINDS = ("distribution_variable", "distribution_fixed", "capacity_overrun")
POINTS_AT_ONCE = 1000
COLUMNS = {
    "point": gettext_lazy("Point"),
    "from": gettext_lazy("From"),
    "to": gettext_lazy("To"),
    "billed": gettext_lazy("Billed by the operator"),
    "expected": gettext_lazy("Expected"),
    "difference": gettext_lazy("Difference"),
}


class OurLine(NamedTuple):
    days: Period
    kind: str
    unit: str
    quantity: Decimal
    unit_price: Decimal
    net: Decimal


@dataclass(frozen=True, slots=True)
class Compared:
    """`twice` is the part of `expected` that is for days which an earlier item has billed already."""

    point_id: int
    point: str
    days: Period
    number: str
    billed: Decimal
    expected: Decimal
    twice: Decimal
    cause: str

    @property
    def difference(self) -> Decimal:
        return self.billed - self.expected

    @property
    def at_stake(self) -> Decimal:
        return self.difference + self.twice

    def record(self) -> dict[str, Any]:
        values = (self.point, self.days.first, self.days.last, self.billed, self.expected, self.difference)
        return dict(zip(COLUMNS, values, strict=True))


def compare(seller: Seller, days: Period, among: Q = ALL) -> Iterator[Compared]:
    """The operator's items that end on these days; then our days that it left out, in the months that it billed."""
    items = narrowed(OperatorInvoice.objects.order_by("first_day", "pk"), Reach([seller.pk]))
    asked = items.filter(last_day__range=(days.first, days.last))
    spans = [Period(*each) for each in asked.order_by().values_list("first_day", "last_day").distinct()]
    if not spans:
        return
    reach = Period(min(spans).first, max(each.last for each in spans))
    unbilled = list(without(reach, spans))
    covered = [own for each in without(reach, unbilled) if (own := each.clipped(days.first, days.last))]
    points = Point.objects.filter(among, pk__in=Contract.objects.filter(customer__seller=seller).values("point"))
    for part in bulk.chunks(list(points.order_by("pk").values_list("pk", "code")), POINTS_AT_ONCE):
        codes, theirs = dict(part), defaultdict(list)
        for item in items.filter(point__in=codes, last_day__gte=reach.first, first_day__lte=reach.last):
            theirs[item.point_id].append(item)
        ours = _our_lines(seller, list(codes), reach)
        for key, code in codes.items():
            for place, item in enumerate(theirs[key]):
                if item.last_day in days:
                    yield _compared(item, code, ours[key], theirs[key][:place])
            yield from _left_out(key, code, ours[key], [item.period for item in theirs[key]], covered)


def _our_lines(seller: Seller, points: list[int], days: Period) -> dict[int, list[OurLine]]:
    billed = BilledPeriod.objects.filter(
        point__in=points, is_forecast=False, last_day__gte=days.first, first_day__lte=days.last
    )
    owners = dict(billed.filter(invoice__seller=seller).order_by().values_list("standing", "point"))
    lines = InvoiceLine.objects.filter(kind__in=KINDS, is_before=False).order_by()
    columns = lines.values_list("period", "first_day", "last_day", *OurLine._fields[1:])
    found = defaultdict(list)
    for period, first, last, *rest in bulk.matching(columns, "period", owners):
        found[owners[period]].append(OurLine(Period(first, last), *rest))
    return found


def _expected(lines: Iterable[OurLine], days: Period) -> Decimal:
    return total(share(line.net, line.days, days) for line in lines)


def _compared(item: OperatorInvoice, code: str, lines: list[OurLine], earlier: list[OperatorInvoice]) -> Compared:
    days, lines = item.period, [line for line in lines if line.days.shared_days(item.period)]
    expected, causes = _expected(lines, days), []
    fresh = list(without(days, (each.period for each in earlier if each.net > 0)))
    twice = expected - total(_expected(lines, each) for each in fresh)
    if again := days.days - sum(each.days for each in fresh):
        causes.append(_("Days billed twice: %(count)s.") % {"count": again})
    if item.net != expected:
        causes.append(_likely_cause(item, lines, item.net - expected))
    return Compared(item.point_id, code, days, item.number, item.net, expected, twice, " ".join(causes))


def _likely_cause(item: OperatorInvoice, lines: list[OurLine], difference: Decimal) -> str:
    days = item.period
    if not lines:
        return _("Only the operator billed these days.")
    if lacking := sum(each.days for each in without(days, (line.days for line in lines))):
        return _("Days that we have not billed: %(count)s.") % {"count": lacking}
    kwh = sum(share(int(line.quantity), line.days, days) for line in lines if line.kind == "distribution_variable")
    if item.kwh is not None and item.kwh != kwh:
        return _("Energy: %(theirs)s kWh against our %(ours)s.") % {"theirs": number(item.kwh), "ours": number(kwh)}
    if any(line.days.shared_days(days) < line.days.days for line in lines):
        return _("Our period has other days, and is shared out by days.")
    if difference == -total(line.net for line in lines if line.kind == "capacity_overrun"):
        return _("The operator has not billed the capacity overrun.")
    hourly = [line for line in lines if line.kind == "distribution_fixed" and line.unit == HOURLY]
    step = sum((line.unit_price * line.days.hours() for line in hourly), Decimal(0))  # for 1 kWh/h more
    if (
        step
        and (more := to_whole(difference / step))
        and abs(difference - more * step) <= Decimal("0.01") * len(hourly)
    ):
        return _("Capacity: as if it were %(more)s kWh/h.") % {"more": f"{more:+}"}
    if item.kwh:
        more_each = round_half_up(difference * 100 / item.kwh, 3)
        return _("The energy agrees, so a rate differs: %(more)s gr/kWh.") % {
            "more": f"{more_each:+}".replace(".", ",")
        }
    return _("The file has no kWh, so the cause is not known.")


def _left_out(
    key: int, code: str, lines: list[OurLine], theirs: list[Period], covered: list[Period]
) -> Iterator[Compared]:
    for stretch in (each for days in covered for each in without(days, theirs)):
        for days in without(stretch, without(stretch, (line.days for line in lines))):
            yield Compared(key, code, days, "", ZERO, _expected(lines, days), ZERO, _("Only we billed these days."))


def differences(compared: Iterable[Compared]) -> list[Compared]:
    return sorted((each for each in compared if each.cause), key=lambda each: -abs(each.at_stake))


def claim(seller: Seller, found: list[Compared]) -> bytes:
    """What the operator billed too much, on the first sheet; the other differences, on the second."""
    head = [
        str(each)
        for each in (_("Operator's invoice"), *COLUMNS.values(), _("Billed twice"), _("Total"), _("Likely cause"))
    ]

    def rows(chosen: list[Compared]) -> Iterator[list[Any]]:
        for each in chosen:
            yield [each.number, *each.record().values(), each.twice, each.at_stake, each.cause]
        yield [_("Total"), *[None] * (len(head) - 3), total(each.at_stake for each in chosen)]
        yield []
        yield [_("%(seller)s, NIP %(nip)s. Amounts are net, in złoty.") % {"seller": seller.name, "nip": seller.nip}]

    return writer.to_workbook(
        [
            writer.Sheet(_("Claim"), head, rows([each for each in found if each.at_stake > 0])),
            writer.Sheet(_("Other differences"), head, rows([each for each in found if each.at_stake <= 0])),
        ]
    )
