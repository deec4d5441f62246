"""What billing needs to know about some contracts: their facts, and what already stands."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from django.db.models import Max, Q, QuerySet

from billing.inputs.loading import ReferenceData, load_facts
from billing.models import BilledPeriod
from billing.rating import facts
from common.days import DAY, Period, add_months
from common.db import bulk
from common.scope import everyone
from customers.models import Contract, Point
from customers.models.contract import PointOrContract, as_contracts

# Far enough back for the chart, and for the same days a year earlier.
HISTORY_MONTHS = 14
_BULKY = ("parties", "vat_table", "settlement", "hold_reason")


class Past(NamedTuple):
    period: Period
    kwh: int
    net: Decimal


Use = tuple[Period, int]  # days and their kWh


@dataclass
class BillingState:
    """One contract. Without its whole history, `billed` has only the latest period, and `earlier` sketches a year's."""

    point: Point
    facts: facts.Point
    first_unbilled: date
    earlier: list[Past] = field(default_factory=list)
    billed: list[BilledPeriod] = field(default_factory=list)
    forecasts: list[BilledPeriod] = field(default_factory=list)
    contract: Contract = None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        self.contract = self.contract or self.point.as_contract()

    @property
    def is_finished(self) -> bool:
        return self.first_unbilled > self.contract.days.last

    @property
    def past(self) -> list[Past]:
        return self.earlier + [Past(each.period, each.kwh, each.net) for each in self.billed]

    @property
    def periods(self) -> list[Period]:
        return [each.period for each in self.past]

    @property
    def open_forecasts(self) -> list[BilledPeriod]:
        return [each for each in self.forecasts if each.settled_by_id is None]

    @property
    def own_forecasts(self) -> list[BilledPeriod]:
        """The open ones that the contract's present customer was charged, and so may have taken back."""
        return [each for each in self.open_forecasts if each.invoice.customer_id == self.contract.customer_id]

    def use_before(self, day: date) -> list[Use]:
        return [(period, kwh) for period, kwh, _net in self.past if period.last < day]


@everyone()
def load_states(
    points: Sequence[PointOrContract], reference: ReferenceData, *, whole_history: bool = False
) -> list[BillingState]:
    if not (contracts := as_contracts(points)):
        return []
    keys = [each.pk for each in contracts]
    ends = BilledPeriod.objects.filter(is_forecast=False).order_by().values_list("contract").annotate(Max("last_day"))
    last_billed: dict[int, date] = dict(bulk.matching(ends, "contract", keys))
    firsts = {
        each.pk: last + DAY if (last := last_billed.get(each.pk, each.billed_through)) else each.start_date
        for each in contracts
    }
    earliest = min(firsts.values())
    since = date.min if whole_history else add_months(earliest, -HISTORY_MONTHS)
    rated = load_facts(contracts, reference, since=since if whole_history else earliest - DAY)
    books = {each.pk: BillingState(each.point, rated[each.pk], firsts[each.pk], contract=each) for each in contracts}
    # A forecast may go back any distance for a comparable period.
    forecasting = Q(contract__monthly_forecasts=True) if any(each.monthly_forecasts for each in contracts) else Q()
    stored = BilledPeriod.objects.filter(Q(last_day__gte=since) | Q(is_forecast=True, settled_by=None) | forecasting)
    actual = stored.filter(is_forecast=False)
    if whole_history:
        in_full = bulk.matching(_with_invoices(actual, "invoice"), "contract", keys)
    else:
        in_full = bulk.matching(BilledPeriod.objects.all(), "pk", _sketch_all_but_latest(actual, books))
    for billed in in_full:
        books[billed.contract_id].billed.append(billed)
    forecasts = stored.filter(is_forecast=True) if whole_history else stored.filter(is_forecast=True, settled_by=None)
    for billed in bulk.matching(_with_invoices(forecasts, "invoice", "settled_by"), "contract", keys):
        books[billed.contract_id].forecasts.append(billed)
    return list(books.values())


def _with_invoices(periods: QuerySet[BilledPeriod], *relations: str) -> QuerySet[BilledPeriod]:
    return periods.select_related(*relations).defer(*(f"{each}__{name}" for each in relations for name in _BULKY))


def _sketch_all_but_latest(periods: QuerySet[BilledPeriod], books: dict[int, BillingState]) -> list[int]:
    """Returns the latest periods' keys. Whole records for a year of each point would take a tenth of a run."""
    rows = periods.order_by("first_day").values_list("pk", "contract", "first_day", "last_day", "kwh", "net")
    period_of, latest = cache(Period), {}
    for key, contract, first, last, kwh, net in bulk.matching(rows, "contract", books):
        books[contract].earlier.append(Past(period_of(first, last), kwh, net))
        latest[contract] = key
    for contract in latest:
        books[contract].earlier.pop()
    return list(latest.values())


def load_state(point: PointOrContract, reference: ReferenceData | None = None) -> BillingState:
    return load_states([point], reference or ReferenceData(), whole_history=True)[0]
