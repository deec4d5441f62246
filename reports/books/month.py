import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime

from common.days import Period
from common.polish.text import fold
from reports import vat
from reports.vat import Sale
from tariffs.models import Seller

CODE_LENGTH = 20


@dataclass(frozen=True)
class BookMonth:
    seller: Seller
    month: date
    made_at: datetime
    # Filled as the sales are read: each one's KSeF mark, by its number.
    marks: dict[str, str] = field(default_factory=dict)

    def sales(self) -> Iterator[Sale]:
        for sale in vat.sales(vat.only(self.seller), Period.month(self.month)):
            self.marks[str(sale.invoice.number)] = sale.mark
            yield sale


def buyer_code(sale: Sale) -> str:
    """Both programs take 20 characters, and ignore case. Any other code is made unique by the customer's key."""
    code = sale.buyer["code"]
    plain = re.sub(r"[^A-Z0-9/._-]", "", fold(code).upper())
    return code if code == plain and len(code) <= CODE_LENGTH else f"{plain[:10]}~{sale.invoice.customer_id}"
