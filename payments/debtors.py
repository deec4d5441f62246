"""Who is overdue, from sums alone, so that it stays quick with many customers."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Case, F, Q, QuerySet, Sum, When

from common.fields import MoneyField
from common.money import ZERO
from payments.models import LedgerEntry


def overdue_sums(entries: QuerySet[LedgerEntry], today: date) -> Any:
    """By customer, most first: the balance less the debts that are not due yet, where that is above zero.

    It understates only where a payment named a newer invoice and left an older one unpaid.
    """
    not_due = Q(amount__gt=0, due_date__gte=today)
    overdue = Sum(Case(When(not_due, then=0), default=F("amount"), output_field=MoneyField()))
    return (
        entries.order_by()
        .values_list("customer")
        .annotate(overdue=overdue)
        .filter(overdue__gt=ZERO)
        .order_by("-overdue")
    )


def total_overdue(entries: QuerySet[LedgerEntry], today: date) -> Decimal:
    return overdue_sums(entries, today).aggregate(sum=Sum("overdue", default=ZERO))["sum"]
