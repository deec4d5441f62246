from collections.abc import Iterator
from datetime import date
from functools import partial

from billing.models import Invoice
from common.days import Period
from common.importing.kinds import Report, add_report
from reports import invoices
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
