from collections.abc import Callable, Iterable, Iterator
from datetime import date
from functools import partial
from typing import Any

from django.utils.translation import gettext as _

from billing.models import Invoice
from common.days import Period
from common.db import bulk
from common.importing import widgets
from common.importing.columns import also_headed, columns_of
from common.importing.kinds import Report, add_report, importable
from common.importing.resource import TableResource
from common.tables import cells
from customers.by_point import POINT_HEADERS
from reports import invoices, margin, operator_check
from reports.models import OperatorInvoice, Purchase
from reports.registers import REGISTERS, Record, Register, balance_records
from tariffs.models import Seller


def _up_to(register: Register, as_of: date) -> Iterator[Record]:
    return register.records(Seller.objects.all(), Period(date.min, as_of))


add_report(
    "invoices", Report(invoices.COLUMNS, lambda as_of: invoices.invoices_with_payments(Invoice.objects.all(), as_of))
)
add_report("balances", Report(dict.fromkeys(["customer", "balance", "interest", "note"]), balance_records))
for _kind, _register in REGISTERS.items():
    add_report(_kind, Report(_register.columns, partial(_up_to, _register)))


def _of_each_seller(records: Callable[[Seller, Period], Iterable[Record]], as_of: date) -> Iterator[Record]:
    for seller in Seller.objects.order_by("code"):
        yield from records(seller, Period(date(cells.YEARS.start, 1, 1), as_of))


def _checked(seller: Seller, days: Period) -> Iterator[Record]:
    return (each.record() for each in operator_check.compare(seller, days))


add_report("operator_check", Report(operator_check.COLUMNS, partial(_of_each_seller, _checked)))
add_report("margin", Report(margin.COLUMNS, partial(_of_each_seller, margin.records)))


@importable
class OperatorInvoiceResource(TableResource):
    kind = "operator_invoices"
    columns = columns_of(OperatorInvoice, "point first_day last_day net number kwh", number=widgets.Code())
    also_headed(columns, point=POINT_HEADERS, first_day="okres od", last_day="okres do", number="numer faktury")
    key = ("point", "first_day", "last_day", "number")

    def stored_records(self) -> Iterable[OperatorInvoice]:
        recent = self.get_queryset().filter(last_day__gte=min(self.values_of("last_day"), default=date.max))
        return bulk.matching(recent, "point", self.indexes["point"].records.values())

    def import_instance(self, instance: Any, row: dict[str, Any], **kwargs: Any) -> None:
        self.lookalikes = None  # one invoice's number stands on many rows
        earlier = self.entries.get(self._key_of(instance))
        super().import_instance(instance, row, **kwargs)
        if earlier:
            earlier.warning = _(
                "This row is repeated, and counts once. If it was billed twice, give the invoices' numbers."
            )


@importable
class PurchaseResource(TableResource):
    kind = "purchases"
    columns = columns_of(Purchase, "code seller month kwh net")
