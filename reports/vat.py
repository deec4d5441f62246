"""The VAT sales register's documents: the one month of each, and its KSeF mark."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Q, QuerySet

from billing.models import Invoice
from common.days import Period, month_end, month_of
from common.db import bulk
from einvoices.models import Environment, Filing, Outage
from reports.models import TaxMonth
from tariffs.models import Seller

PART = 1000
ALL = Q()
# Outside KSeF; issued in an announced failure; on its way to KSeF, and to be reported again once it has its number.
OUTSIDE, IN_FAILURE, PENDING = "BFK", "OFF", "DI"
MARKS = (OUTSIDE, IN_FAILURE, PENDING)


@dataclass(frozen=True)
class Sale:
    """`mark` is one of MARKS, or the KSeF number."""

    invoice: Invoice
    month: date
    mark: str

    @property
    def ksef_number(self) -> str | None:
        return None if self.mark in MARKS else self.mark

    @property
    def buyer(self) -> dict[str, Any]:
        return self.invoice.parties["buyer"]

    @property
    def corrected(self) -> list[dict[str, Any]]:
        """The number and issue date of each document that it corrects."""
        own = self.invoice.parties.get("corrected")
        return [own] if own else self.invoice.corrected_forecasts

    @property
    def issued_on(self) -> date:
        return self.invoice.issue_date or self.month

    @property
    def due_on(self) -> date:
        return self.invoice.due_date or self.issued_on

    @property
    def taxed_on(self) -> date:
        """A day of its month."""
        days = [self.issued_on, *(date.fromisoformat(each["issue_date"]) for each in self.corrected)]
        return next((day for day in days if month_of(day) == self.month), self.month)

    @property
    def sold_on(self) -> date:
        """A forecast is issued before its gas is delivered."""
        return min(self.invoice.last_day, self.issued_on)


def _corrections(sellers: QuerySet[Seller]) -> QuerySet[Invoice]:
    return Invoice.objects.filter(corrects__isnull=False, seller__in=sellers, status=Invoice.Status.ISSUED).order_by()


def _filings(keys: list[int]) -> Any:
    """A trial system's numbers mean nothing to the tax office."""
    return Filing.objects.filter(pk__in=keys).exclude(environment__in=(Environment.TEST, Environment.DEMO)).order_by()


def _numbers(keys: list[int]) -> dict[int, str]:
    return dict(_filings(keys).exclude(number=None).values_list("pk", "number"))


def moved(sellers: QuerySet[Seller]) -> dict[int, date]:
    """The corrections that belong to another month than that of their issue."""
    answers: Any = TaxMonth.objects.filter(invoice__seller__in=sellers).values_list(
        "invoice", "invoice__issue_date", "month"
    )
    months = {key: month for key, day, month in answers if month != month_of(day)}
    lowering: dict[int, Any] = dict(_corrections(sellers).filter(gross__lt=0).values_list("pk", "issue_date"))
    for keys in bulk.chunks(lowering, PART):
        for key, number in _numbers(keys).items():
            sent = date.fromisoformat(number.split("-")[1])  # a KSeF number holds the day on which it was given
            if month_of(sent) > lowering[key]:
                months[key] = month_of(sent)
    return months


def in_register(sellers: QuerySet[Seller], days: Period, *, key: str = "pk", day: str = "issue_date") -> Q:
    """For invoices, or with other names for their ledger entries."""
    months = moved(sellers)
    coming = [each for each, month in months.items() if month in days]
    going = [each for each in months if months[each] not in days]
    return Q(**{f"{day}__range": (days.first, days.last)}) & ~Q(**{f"{key}__in": going}) | Q(**{f"{key}__in": coming})


def documents_of(sellers: QuerySet[Seller], days: Period) -> QuerySet[Invoice]:
    issued = Invoice.objects.filter(in_register(sellers, days), seller__in=sellers, status=Invoice.Status.ISSUED)
    return issued.order_by("issue_date", "seller_id", "type", "sequence")


def marks_of(issued: Mapping[int, Any]) -> dict[int, str]:
    """`issued` gives invoices' dates by their keys."""
    failures, marks = list(Outage.objects.filter(kind=Outage.Kind.FAILURE)), dict.fromkeys(issued, OUTSIDE)
    for key in _filings(list(issued)).filter(state__in=Filing.UNDER_WAY).values_list("pk", flat=True):
        marks[key] = IN_FAILURE if any(each.covers(issued[key]) for each in failures) else PENDING
    return marks | _numbers(list(issued))


def sales(sellers: QuerySet[Seller], days: Period, among: Q = ALL) -> Iterator[Sale]:
    """A correction of the buyer's details has no amounts, and is not among them."""
    months, owners = moved(sellers), sellers.in_bulk()
    for part in bulk.chunks(documents_of(sellers, days).filter(among).iterator(), PART):
        issued: dict[int, Any] = {each.pk: each.issue_date for each in part}
        marks = marks_of(issued)
        for invoice in (each for each in part if each.vat_table):
            invoice.seller = owners[invoice.seller_id]
            yield Sale(invoice, months.get(invoice.pk) or month_of(issued[invoice.pk]), marks[invoice.pk])


def upward_corrections(sellers: QuerySet[Seller], month: date) -> list[Invoice]:
    """Those that could belong to this month or to another, so that a clerk must say."""
    days = (month, month_end(month))
    raising = _corrections(sellers).filter(Q(issue_date__range=days) | Q(corrects__issue_date__range=days), gross__gt=0)
    found: Any = raising.select_related("corrects", "tax_month").order_by("pk")
    return [each for each in found if month_of(each.issue_date) != month_of(each.corrects.issue_date)]


def unanswered(sellers: QuerySet[Seller], month: date) -> list[Invoice]:
    return [each for each in upward_corrections(sellers, month) if not hasattr(each, "tax_month")]


def only(seller: Seller) -> QuerySet[Seller]:
    return Seller.objects.filter(pk=seller.pk)
