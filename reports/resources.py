from collections.abc import Iterator
from datetime import date
from functools import partial

from common.days import Period
from common.importing.kinds import Report, add_report
from reports.registers import REGISTERS, Record, Register, balance_records
from tariffs.models import Seller


def _up_to(register: Register, as_of: date) -> Iterator[Record]:
    return register.records(Seller.objects.all(), Period(date.min, as_of))


add_report("balances", Report(dict.fromkeys(["customer", "balance", "interest", "note"]), balance_records))
for _kind, _register in REGISTERS.items():
    add_report(_kind, Report(_register.columns, partial(_up_to, _register)))
