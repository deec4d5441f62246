from datetime import date

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.db.models.expressions import RawSQL

from common.days import month_end
from customers.models import Customer, Point
from tariffs.models import Seller

# Leaps along the index from one area to the next, where DISTINCT would read every point.
_A_POINT_OF_EACH_AREA = """
WITH RECURSIVE areas (area) AS (
    SELECT MIN(calorific_area) FROM customers_point
    UNION ALL
    SELECT (SELECT MIN(calorific_area) FROM customers_point WHERE calorific_area > area)
    FROM areas WHERE area IS NOT NULL
)
SELECT (SELECT id FROM customers_point WHERE calorific_area = area LIMIT 1) FROM areas
"""


def areas_supplied(seller: Seller, month: date) -> QuerySet[Point, str]:
    """The calorific areas in which the seller supplies a point in the month."""
    supplied = Point.objects.filter(
        Q(end_date=None) | Q(end_date__gte=month),
        Exists(Customer.objects.filter(pk=OuterRef("customer"), seller=seller)),
        calorific_area=OuterRef("calorific_area"),
        start_date__lte=month_end(month),
    )
    samples = Point.objects.filter(Exists(supplied), pk__in=RawSQL(_A_POINT_OF_EACH_AREA, []))
    return samples.order_by().values_list("calorific_area", flat=True)
