"""Where supply ends: contracts about to, and gas that has passed while a point had none."""

from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from django.db.models import Exists, F, OuterRef, Q

from common.days import DAY, Period
from common.db import bulk
from common.scope import everyone
from customers.models import Contract, Customer, Meter, Reading
from customers.models.contract import next_start
from customers.plausibility import pasts_of

NOTICE = 60 * DAY
FINAL_BILL_WITHIN = 42 * DAY  # Energy Law art. 4j
RECENT = 92 * DAY  # how long the dashboard tells of use at a vacant point


@dataclass(frozen=True)
class Vacancy:
    """`days` end with the last reading before the next contract."""

    after: Contract
    days: Period
    m3: int
    is_over: bool


def about_to_end(today: date) -> Q:
    """With no other to follow."""
    following = Contract._base_manager.filter(point=OuterRef("point"), start_date__gt=OuterRef("start_date"))
    return Q(~Exists(following), end_date__range=(today, today + NOTICE))


def awaits_final_bill(today: date) -> Q:
    """A household's, which is due within `FINAL_BILL_WITHIN` of the contract's end."""
    unbilled = [Q(**{name: None}) | Q(**{f"{name}__lt": F("end_date")}) for name in ("billed_until", "billed_through")]
    return Q(*unbilled, customer__kind=Customer.Kind.HOUSEHOLD, end_date__lt=today)


def vacancies(*, since: date = date.min) -> list[Vacancy]:
    """Those with use, read on or after `since`; the latest first. That gas is billed to nobody."""
    later = Reading._base_manager.filter(meter__point=OuterRef("point"), hold="", date__gt=OuterRef("end_date"))
    later = later.filter(date__gte=since)
    removed = Meter._base_manager.filter(point=OuterRef("point"), removed_on__gt=OuterRef("end_date"))
    is_read = Q(Exists(later) | Exists(removed), following=None) | Exists(later.filter(date__lt=OuterRef("following")))
    ended = Contract.objects.exclude(end_date=None).annotate(following=next_start()).filter(is_read)
    contracts = list(ended.select_related("point", "customer"))
    with everyone():
        meters = list(bulk.matching(Meter.objects.all(), "point", {each.point_id for each in contracts}))
    pasts = pasts_of(meters, since=min((each.days.last for each in contracts), default=date.max))
    legs: dict[int, list[tuple[date, date, int]]] = {each.point_id: [] for each in contracts}
    for past in pasts.values():
        legs[past.meter.point_id] += [(a[0], b[0], past.use(a, b) or 0) for a, b in pairwise(past.states)]
    found = []
    for each in contracts:
        end, start = each.days.last, each.following or date.max
        inside = [(last, m3) for eve, last, m3 in legs[each.point_id] if end <= eve and last < start]
        if (m3 := sum(m3 for _last, m3 in inside)) and (last := max(inside)[0]) >= since:
            found.append(Vacancy(each, Period(end + DAY, last), m3, is_over=bool(each.following)))
    return sorted(found, key=lambda each: each.days.last, reverse=True)
