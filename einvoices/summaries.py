from typing import Any

from django.db.models import Count

from common.summaries.keeping import Summary, kept
from einvoices.models import Filing, FilingTally


@kept
class Filings(Summary):
    model = FilingTally

    def fill(self) -> None:
        keys = ("seller", "invoice__run", "invoice__issue_date", "state", "environment", "is_released")
        rows: Any = Filing.objects.order_by().values_list(*keys).annotate(Count("pk"))
        FilingTally.objects.bulk_create(FilingTally(*[None, seller, run or 0, *rest]) for seller, run, *rest in rows)
