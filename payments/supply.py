"""The days on which a point had no supply, for billing."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db.models import QuerySet

from common import bulk
from common.days import DAY, Period
from payments.models import Suspension


def days_suspended(point_ids: Sequence[int]) -> dict[int, list[Period]]:
    """From the day of the cut-off to the eve of the resumption."""
    found: dict[int, list[Period]] = defaultdict(list)
    rows: QuerySet[Any] = Suspension.objects.exclude(suspended_on=None).order_by("suspended_on")
    for key, first, ended_on in bulk.matching(
        rows.values_list("point", "suspended_on", "ended_on"), "point", point_ids
    ):
        last, earlier = ended_on - DAY if ended_on else date.max, found[key]
        if earlier and first <= earlier[-1].last:  # typed dates may overlap, and no day may count twice
            earlier[-1] = Period(earlier[-1].first, max(last, earlier[-1].last))
        elif first <= last:
            earlier.append(Period(first, last))
    return found
