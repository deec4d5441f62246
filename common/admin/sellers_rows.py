"""Narrowing a sorted list to some sellers' rows."""

from collections.abc import Iterable
from typing import Any

from django.apps import apps
from django.db import connection
from django.db.models import BigIntegerField, ExpressionWrapper, F, QuerySet

from common import counting

FEW_CUSTOMERS = 5000


class SellersRows:
    """SQLite would fetch all their rows and sort them. For large sellers it is quicker to read the list in order."""

    def __init__(self, seller_ids: Iterable[int]) -> None:
        self.keys = list(seller_ids)
        customers = apps.get_model("customers", "Customer").objects.filter(seller__in=self.keys)
        self.in_order = connection.vendor == "sqlite" and counting.count_up_to(customers, FEW_CUSTOMERS) > FEW_CUSTOMERS

    def among(self, rows: QuerySet[Any], path: str) -> QuerySet[Any]:
        if not self.in_order:
            return rows.filter(**{f"{path}__in": self.keys})
        unindexed = ExpressionWrapper(F(path) + 0, BigIntegerField())
        return rows.alias(seller_key=unindexed).filter(seller_key__in=self.keys)
