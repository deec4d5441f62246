from datetime import date
from typing import Any

from billing.documents.notes import issue_note
from billing.models import DebitNote
from common.money import to_grosz
from complaints.amounts import reference_price
from customers.models import Point

TIMES_THE_REFERENCE_PRICE = 3


def charge_illegal_use(point: Point, *, found_on: date, kwh: int, findings: str, on: date, user: Any) -> DebitNote:
    customer = point.contract_on(found_on).customer
    price = reference_price(customer.seller, found_on)
    amount = to_grosz(TIMES_THE_REFERENCE_PRICE * price * kwh / 100)
    context = {"point": point, "found_on": found_on, "kwh": kwh, "price": price, "findings": findings}
    return issue_note(customer, kind="debit", amount=amount, on=on, template="illegal_use", user=user, **context)
