"""The days on which a point had no supply, for billing."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db.models import QuerySet

from common.days import DAY, Period
from common.db import bulk
from customers.models.contract import next_start
from payments.models import Suspension


def days_suspended(point_ids: Sequence[int]) -> dict[int, list[Period]]:
    """From the day of the cut-off to the eve of the resumption, or until the next contract begins."""
    found: dict[int, list[Period]] = defaultdict(list)
    rows: QuerySet[Any] = Suspension.objects.exclude(suspended_on=None).order_by("suspended_on")
    rows = rows.annotate(taken_over=next_start("contract__")).values_list(
        "point", "suspended_on", "ended_on", "taken_over"
    )
    for key, first, *ends in bulk.matching(rows, "point", point_ids):
        last, earlier = min((day - DAY for day in ends if day), default=date.max), found[key]
        if earlier and first <= earlier[-1].last:  # typed dates may overlap, and no day may count twice
            earlier[-1] = Period(earlier[-1].first, max(last, earlier[-1].last))
        elif first <= last:
            earlier.append(Period(first, last))
    return found
