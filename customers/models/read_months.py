from datetime import date

from django.db import models

from common.models import Record
from customers.models.meter import Meter
from tariffs.models import Seller


def month_number(day: date) -> int:
    return day.year * 12 + day.month


class ReadMonths(Record):
    """A stretch of months in each of which the meter has a reading. Only `rebuild_summaries` fills it.

    It says nothing of other months. It is empty when it ends before it begins.
    """

    meter = models.OneToOneField(Meter, models.DO_NOTHING, primary_key=True, related_name="+", db_constraint=False)
    seller = models.ForeignKey(Seller, models.DO_NOTHING, related_name="+", db_constraint=False, db_index=False)
    point_code = models.CharField(max_length=40)
    first_month = models.IntegerField()
    last_month = models.IntegerField()

    seller_path = "seller"

    class Meta:
        default_permissions = ()
        # In the reading sheet's order, and with all that is asked of a row.
        indexes = [
            models.Index(fields=["point_code", "last_month", "first_month", "seller"], name="read_months_by_point")
        ]
