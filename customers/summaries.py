from collections import defaultdict

from common.db import bulk
from common.summaries.keeping import Summary, kept
from common.verifying import batches
from customers.models import Meter, Reading, ReadMonths
from customers.models.read_months import month_number


@kept
class MonthsRead(Summary):
    model = ReadMonths

    def fill(self) -> None:
        for meters in batches(Meter.objects.values_list("pk", "point__customer__seller", "point__code")):
            months, rows = defaultdict(set), []
            for key, day in Reading.objects.filter(meter__in=[row[0] for row in meters]).values_list("meter", "date"):
                months[key].add(month_number(day))
            for key, seller, code in meters:
                first = max((month for month in months[key] if month - 1 not in months[key]), default=1)
                last = max(months[key], default=0)
                rows.append(
                    ReadMonths(meter_id=key, seller_id=seller, point_code=code, first_month=first, last_month=last)
                )
            bulk.insert_rows(rows)
