"""What a month still lacks: readings of meters, and the areas that need a calorific value."""

from datetime import date

from django.db.models import Exists, OuterRef, Q, QuerySet

from common.days import Period, month_end
from customers.models import Meter, Point, Reading
from tariffs.models import Seller


def meters_unread(month: date) -> QuerySet[Meter]:
    days = Period.month(month)
    return Meter.objects.filter(
        ~Exists(Reading.objects.filter(meter=OuterRef("pk"), date__range=(days.first, days.last))),
        Q(removed_on=None) | Q(removed_on__gt=days.last),
        Q(point__end_date=None) | Q(point__end_date__gte=days.first),
        installed_on__lte=days.last,
        point__start_date__lte=days.last,
    ).order_by("point__code", "serial")


def areas_supplied(seller: Seller, month: date) -> QuerySet[Point, str]:
    supplied = Point.objects.filter(
        Q(end_date=None) | Q(end_date__gte=month), customer__seller=seller, start_date__lte=month_end(month)
    )
    return supplied.order_by().values_list("calorific_area", flat=True).distinct()
