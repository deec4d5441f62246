"""For each export kind: the rows that are paged, how they are filtered, and the records that they give."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Q, QuerySet

from billing.models import ExternalInvoice, Invoice
from billing.resources import comparison_records
from common.days import Period
from common.importing.kinds import reports, resources
from common.importing.resource import TableResource
from complaints.models import Complaint
from complaints.resources import case_records
from customers.models import Customer, Point
from reports import invoices, margin, operator_check, registers, vat
from tariffs.models import Seller


@dataclass(frozen=True)
class Asked:
    sellers: QuerySet[Seller]
    days: Period
    as_of: date


@dataclass(frozen=True)
class Listing:
    """`records` is given a condition on the rows of one page. `paths` lead to a row's customer, point and day."""

    rows: Callable[[Asked], QuerySet[Any]]
    records: Callable[[Q, Asked], Iterable[dict[str, Any]]]
    columns: Sequence[str]
    permissions: Sequence[str]
    paths: Mapping[str, str]


_OF_INVOICE = {"customer": "customer", "point": "periods__point"}
_OF_POINT = {"customer": "point__contracts__customer", "point": "point"}
_OF_READING = {"customer": "meter__point__contracts__customer", "point": "meter__point", "day": "date"}
_OF_CUSTOMER = {"customer": "pk"}
# A day of "" means that the kind's own function applies the dates.
_PATHS: dict[str, dict[str, str]] = {
    "customers": {**_OF_CUSTOMER, "point": "contracts__point"},
    "points": {"customer": "contracts__customer", "point": "pk"},
    "contracts": {"customer": "customer", "point": "point", "day": "start_date"},
    "terms": {"customer": "contract__customer", "point": "point", "day": "valid_from"},
    "meters": _OF_POINT,
    **dict.fromkeys(("readings", "recorder"), _OF_READING),
    **{kind: {"day": "month"} for kind in ("calorific_values", "reference_prices", "purchases")},
    "index_values": {"day": "date"},
    "complaints": {"customer": "customer", "point": "point", "day": "received_on"},
    **{kind: {"customer": "customer", "day": "date"} for kind in ("payments", "opening_balances")},
    **{kind: {**_OF_POINT, "day": "last_day"} for kind in ("external_invoices", "operator_invoices", "parallel_run")},
    "invoices": {**_OF_INVOICE, "day": "issue_date"},
    "vat_register": {**_OF_INVOICE, "day": ""},
    "excise_register": {**_OF_INVOICE, "day": ""},
    **dict.fromkeys(("balances", "aged_debt"), _OF_CUSTOMER),
    "operator_check": {"customer": "contracts__customer", "point": "pk", "day": ""},
    **{kind: {"day": ""} for kind in ("sales_by_group", "margin")},
}


def _every(model: Any) -> Callable[[Asked], QuerySet[Any]]:
    return lambda asked: model.objects.all()


def _of_import(kind: type[TableResource]) -> Listing:
    def records(page: Q, asked: Asked) -> Iterable[dict[str, Any]]:
        resource = kind()
        return resource.export(resource.get_queryset().filter(page).order_by("pk")).dict

    columns, paths = list(kind.columns), _PATHS.get(kind.kind, {})
    return Listing(lambda asked: kind().get_queryset(), records, columns, kind.permissions("view"), paths)


def _falling_due(asked: Asked) -> QuerySet[Invoice]:
    return Invoice.objects.filter(due_date__range=(asked.days.first, asked.days.last))


_REPORTS: dict[str, tuple[Callable[[Asked], QuerySet[Any]], Callable[[Q, Asked], Iterable[dict[str, Any]]]]] = {
    "invoices": (
        _every(Invoice),
        lambda page, asked: invoices.invoices_with_payments(Invoice.objects.filter(page), asked.as_of),
    ),
    "complaints": (_every(Complaint), lambda page, asked: case_records(asked.as_of, page)),
    "parallel_run": (
        _every(ExternalInvoice),
        lambda page, asked: comparison_records(ExternalInvoice.objects.filter(page)),
    ),
    "balances": (_every(Customer), lambda page, asked: registers.balance_records(asked.as_of, page)),
    "aged_debt": (_every(Customer), lambda page, asked: registers.aged_records(asked.sellers, asked.days, page)),
    "vat_register": (
        lambda asked: vat.documents_of(asked.sellers, asked.days),
        lambda page, asked: registers.vat_records(asked.sellers, asked.days, page),
    ),
    "excise_register": (_falling_due, lambda page, asked: registers.excise_records(asked.sellers, asked.days, page)),
    "sales_by_group": (
        _every(Seller),
        lambda page, asked: registers.group_records(asked.sellers.filter(page), asked.days),
    ),
    "margin": (
        _every(Seller),
        lambda page, asked: (row for each in asked.sellers.filter(page) for row in margin.records(each, asked.days)),
    ),
    "operator_check": (
        _every(Point),
        lambda page, asked: (
            row.record() for each in asked.sellers for row in operator_check.compare(each, asked.days, page)
        ),
    ),
}


def listings() -> dict[str, Listing]:
    found = {name: _of_import(kind) for name, kind in resources().items()}
    for name, report in reports().items():
        found[name] = Listing(*_REPORTS[name], list(report.columns), ["billing.view_invoice"], _PATHS[name])
    return found
