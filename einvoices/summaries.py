from django.db.models import Count

from common.summaries.keeping import Summary, kept
from einvoices.models import Filing, FilingTally


@kept
class Filings(Summary):
    model = FilingTally

    def fill(self) -> None:
        keys = ("seller", "invoice__run", "invoice__issue_date", "state", "environment", "is_released")
        for seller, run, *rest in Filing.objects.order_by().values_list(*keys).annotate(Count("pk")):
            values = dict(zip(("issue_date", *keys[3:], "filings"), rest, strict=True))
            FilingTally.objects.create(seller_id=seller, run_id=run or 0, **values)
