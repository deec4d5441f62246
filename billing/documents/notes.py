from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils import timezone

from billing import hooks
from billing.documents.issuing import lock_customers
from billing.documents.numbering import Numbers, check_issue_date
from billing.models import DebitNote
from common.polish.working_days import deadline
from customers.models import Customer
from letters.writing import Payable, write_letter

TITLES = {"interest": "Nota odsetkowa", "debit": "Nota obciążeniowa"}


@transaction.atomic
def issue_note(
    customer: Customer, *, kind: str, amount: Decimal, on: date, template: str, user: Any, **context: Any
) -> DebitNote:
    check_issue_date(on, today=timezone.localdate())
    lock_customers([customer.pk])
    numbers = Numbers(customer.seller, on.year)
    series, sequence = numbers.take(kind)
    numbers.save()
    number, due_date = series.number(sequence), deadline(on, customer.payment_days)
    payable = Payable(amount, number, due_date)
    letter = write_letter(
        customer, template, title=TITLES[kind], number=number, on=on, user=user, payable=payable, **context
    )
    note = DebitNote.objects.create(
        customer=customer,
        series=series,
        sequence=sequence,
        number=number,
        issue_date=on,
        due_date=due_date,
        amount=amount,
        letter=letter,
    )
    hooks.posted_to_account.send(
        DebitNote,
        customer=customer,
        kind=f"{kind}_note",
        date=on,
        due_date=due_date,
        amount=amount,
        number=number,
        title=TITLES[kind],
        user=user,
    )
    return note
