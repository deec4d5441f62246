from django.db import models

from common.fields import MoneyField
from common.models import Record
from tariffs.models import Seller


class SalesTally(Record):
    """Billed periods added up by their last day. Readers sum the rows of one day."""

    seller = models.ForeignKey(Seller, models.DO_NOTHING, related_name="+", db_constraint=False, db_index=False)
    last_day = models.DateField()
    is_forecast = models.BooleanField()
    periods = models.BigIntegerField()
    kwh = models.BigIntegerField()
    net = MoneyField()

    seller_path = "seller"

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["last_day", "seller"], name="sales_tally_by_day")]
