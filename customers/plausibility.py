"""Whether a reading can be believed: no fall, no more than the capacity allows, not far from the usual."""

from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from operator import attrgetter

from django.db.models import QuerySet

from common.days import DAY, Period
from common.db import bulk
from common.money import to_whole
from common.polish.phrases import Phrase, phrase
from common.scope import everyone
from customers.dial import advance
from customers.models import Estimate, Meter, Reading, Terms
from customers.unusual import is_far_from_all
from tariffs.gases import GASES

NOMINAL_KWH_PER_M3 = GASES["E"].usual_kwh_per_m3
LOOK_BACK = 420 * DAY
# Over fewer days a weekend alone would look unusual.
DAYS_TO_JUDGE = 14
UNUSUAL_MARGIN_M3 = 100

State = tuple[date, int, bool]  # day, dial, confirmed as a rollover


@dataclass(frozen=True)
class Span:
    """The days between two readings, and the eve and last day of each period that they are compared with."""

    period: Period
    days: int
    likes: list[tuple[date, date]]


@lru_cache(4096)  # most meters are read on the same days
def _span(eve: date, last: date) -> Span:
    period = Period(eve + DAY, last)
    likes = (Period(period.first - period.days * DAY, eve), period.year_earlier())
    return Span(period, period.days, [(like.eve, like.last) for like in likes if period.days >= DAYS_TO_JUDGE])


@dataclass
class Past:
    """What is accepted of one meter, in date order."""

    meter: Meter
    states: list[State]
    capacities: list[tuple[date, int]] = field(default_factory=list)
    faults: list[Period] = field(default_factory=list)
    handovers: list[date] = field(default_factory=list)  # the eves of later contracts, and the ends of any
    gas: str = "E"

    def before(self, day: date) -> State:
        return self.states[max(bisect_left(self.states, (day,)) - 1, 0)]

    def use(self, before: State, after: State) -> int | None:
        return advance(before[1], after[1], digits=self.meter.digits, rolled_over=after[2])

    def is_faulty_on(self, day: date) -> bool:
        return bool(self.faults) and any(day in fault for fault in self.faults)

    def usual_m3(self, span: Span) -> Iterator[Fraction]:
        """What the days would take at the pace of the time just before, and of a year earlier."""
        states = self.states
        since = max((day for day in self.handovers if day < span.period.last), default=date.min)
        for first_eve, last in span.likes:
            eve = max(first_eve, since)  # another customer's use says nothing
            m3, per, covered = 0, 1, 0  # m3 / per, in whole numbers: adding Fractions is slow
            start = max(bisect_left(states, (eve + DAY,)) - 1, 0)
            for before, after in pairwise(states[start : bisect_left(states, (last,)) + 1]):
                first, end = before[0], after[0]
                shared = ((end if end < last else last) - (first if first > eve else eve)).days
                used = self.use(before, after)
                if shared > 0 and used is not None and not self.is_faulty_on(end):
                    between = (end - first).days
                    m3, per, covered = m3 * between + used * shared * per, per * between, covered + shared
            if covered >= DAYS_TO_JUDGE:
                yield Fraction(m3 * span.days, per * covered)


@everyone()
def pasts_of(meters: Iterable[Meter], *, since: date) -> dict[int, Past]:
    pasts = {meter.pk: Past(meter, [(meter.installed_on - DAY, meter.initial_reading, False)]) for meter in meters}
    accepted = Reading.objects.filter(hold="").order_by()
    _add_states(pasts, accepted.filter(date__gte=since - LOOK_BACK), list(pasts))
    long_unread = [
        key
        for key, past in pasts.items()
        if past.meter.installed_on < since - LOOK_BACK and not any(state[0] < since for state in past.states[1:])
    ]
    _add_states(pasts, accepted.filter(date__lt=since - LOOK_BACK), long_unread)
    capacities = defaultdict(list)
    handovers: dict[int, list[date]] = defaultdict(list)
    terms = Terms.objects.order_by("contract__start_date", "pk")
    for point_id, valid_from, capacity, start, end in bulk.matching(
        terms.values_list("point_id", "valid_from", "capacity", "contract__start_date", "contract__end_date"),
        "point",
        {past.meter.point_id for past in pasts.values()},
    ):
        is_later = bool(handovers[point_id]) and start > handovers[point_id][0]
        handovers[point_id] += [start - DAY] * is_later + ([end] if end else [])
        if not (valid_from and end and valid_from > end):
            capacities[point_id].append((valid_from or (start if is_later else date.min), capacity))
    of_other_gas = Meter.objects.exclude(point__gas="E").order_by().values_list("pk", "point__gas")
    for key, gas in bulk.matching(of_other_gas, "pk", pasts):
        pasts[key].gas = gas
    for fault in bulk.matching(Estimate.objects.filter(cause=Estimate.Cause.UNRECORDED), "meter", pasts):
        pasts[fault.meter_id].faults.append(fault.period)
    for past in pasts.values():
        meter = past.meter
        if (
            meter.removed_on
            and meter.final_reading is not None
            and all(day != meter.removed_on for day, *_ in past.states)
        ):
            past.states.append((meter.removed_on, meter.final_reading, False))
        past.states.sort()
        past.capacities, past.handovers = capacities[meter.point_id], handovers[meter.point_id]
    return pasts


def _add_states(pasts: dict[int, Past], readings: QuerySet[Reading], meter_ids: list[int]) -> None:
    rows = readings.values_list("meter_id", "date", "value", "rolled_over")
    for meter_id, day, value, rolled_over in bulk.matching(rows, "meter", meter_ids):
        pasts[meter_id].states.append((day, value, rolled_over))


def screen(readings: Sequence[Reading]) -> dict[int, Past]:
    """Sets or clears the hold of each new or changed reading, in memory."""
    if not readings:
        return {}
    by_meter: dict[int, list[Reading]] = defaultdict(list)
    for reading in readings:
        by_meter[reading.meter_id].append(reading)
    pasts = pasts_of((group[0].meter for group in by_meter.values()), since=min(reading.date for reading in readings))
    for meter_id, group in by_meter.items():
        past, days = pasts[meter_id], sorted(reading.date for reading in group)
        superseded = {*days, *(reading.stored_date for reading in group)}
        past.states = [state for state in past.states if state[0] not in superseded]
        for reading in sorted(group, key=attrgetter("date")):
            following = bisect_right(days, reading.date)
            doubt = _doubt(reading, past, next_new_day=days[following] if following < len(days) else date.max)
            reading.hold, reading.hold_reason = (doubt[0], doubt[1].to_json()) if doubt else ("", None)
            if not doubt:
                insort(past.states, (reading.date, reading.value, reading.rolled_over))
    return pasts


def _doubt(reading: Reading, past: Past, *, next_new_day: date) -> tuple[str, Phrase] | None:
    if past.is_faulty_on(reading.date):
        return None
    place = bisect_left(past.states, (reading.date,))
    before, state = past.states[place - 1], (reading.date, reading.value, reading.rolled_over)
    m3 = past.use(before, state)
    if m3 is None:
        return Reading.Hold.FALL, phrase(
            "It is below the reading %(value)s of %(day)s.", value=before[1], day=before[0]
        )
    later = past.states[place] if place < len(past.states) else None
    if later and later[0] < next_new_day and past.use(state, later) is None and not past.is_faulty_on(later[0]):
        return Reading.Hold.FALL, phrase(
            "It is above the later reading %(value)s of %(day)s.", value=later[1], day=later[0]
        )
    span = _span(before[0], reading.date)
    days = span.period
    per_m3 = (reading.conversion_factor or GASES[past.gas].usual_kwh_per_m3) * (past.meter.volume_factor or 1)
    capacity = _highest_capacity(past.capacities, days)
    if capacity and m3 * per_m3 > capacity * span.days * 24:
        return Reading.Hold.CAPACITY, phrase(
            "It means %(m3)s m³ in %(period)s, but %(capacity)s kWh/h allows about %(limit)s m³.",
            m3=m3,
            period=days,
            capacity=capacity,
            limit=to_whole(capacity * span.days * 24 / per_m3),
        )
    usual = None
    for usual in past.usual_m3(span):
        if not is_far_from_all(m3, [usual], margin=UNUSUAL_MARGIN_M3):
            return None
    if usual is not None:
        return Reading.Hold.UNUSUAL, phrase(
            "It means %(m3)s m³ in %(period)s, where about %(usual)s m³ is usual.",
            m3=m3,
            period=days,
            usual=to_whole(usual),
        )
    return None


def _highest_capacity(capacities: list[tuple[date, int]], days: Period) -> int:
    if len(capacities) == 1 and capacities[0][0] <= days.last:
        return capacities[0][1]
    at_start = max((each for each in capacities if each[0] <= days.first), default=(date.min, 0))
    return max([at_start[1], *(capacity for day, capacity in capacities if day in days)])
