"""Pages of a long list."""

from functools import cached_property
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet

from common.db import counting


class CappedPaginator(Paginator[Any]):
    """Counts only `cap` rows from the start of the page that is asked for, so every page can still be reached."""

    object_list: Any

    def __init__(self, rows: QuerySet[Any], per_page: int, *, asked: str | None, cap: int) -> None:
        super().__init__(rows, per_page)
        earlier = int(asked) - 1 if asked and asked.isdecimal() and len(asked) < 10 else 0
        self.cap = max(earlier, 0) * per_page + cap

    @cached_property
    def count(self) -> int:
        is_whole_table = not self.object_list.query.where  # which a database counts quickly
        return self.object_list.count() if is_whole_table else counting.count_up_to(self.object_list, self.cap)


class RecordPaginator(CappedPaginator):
    """Sorts keys alone and then loads one page's records, so that nothing is joined to the rows passed over."""

    def __init__(self, rows: QuerySet[Any], per_page: int, *, unfiltered: QuerySet[Any], **counted: Any) -> None:
        super().__init__(rows, per_page, **counted)
        self.unfiltered = unfiltered

    def page(self, number: int | str) -> Page[Any]:
        page: Any = super().page(number)
        records = self.unfiltered.filter(pk__in=list(page.object_list.values_list("pk", flat=True)))
        asked = self.object_list.query
        records.query.select_related, records.query.order_by = asked.select_related, asked.order_by
        page.object_list = records
        return page
