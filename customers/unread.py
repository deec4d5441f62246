"""Meters that lack a reading in a month."""

from datetime import date
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery

from common.days import Period
from customers.models import Meter, Reading, ReadMonths
from customers.models.read_months import month_number


def unread_meters(month: date, *conditions: Any) -> QuerySet[ReadMonths]:
    """Rows that name the meters, in the order of their points. `conditions` are about a meter.

    The summary rules out the meters known to be read, and only the rest are looked up.
    """
    days, number = Period.month(month), month_number(month)
    meter = Meter.objects.filter(pk=OuterRef("meter")).order_by()
    unread = meter.filter(
        Q(removed_on=None) | Q(removed_on__gt=days.last),
        Q(point__end_date=None) | Q(point__end_date__gte=days.first),
        ~Exists(Reading.objects.filter(meter=OuterRef("pk"), date__range=(days.first, days.last))),
        *conditions,
        installed_on__lte=days.last,
        point__start_date__lte=days.last,
    )
    doubtful = ReadMonths.objects.filter(Q(last_month__lt=number) | Q(first_month__gt=number))
    return doubtful.filter(Exists(unread)).order_by("point_code", Subquery(meter.values("serial")))
