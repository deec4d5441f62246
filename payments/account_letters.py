from datetime import date
from itertools import accumulate
from typing import Any

from common.days import Period
from common.money import total
from customers.models import Customer
from letters.models import Letter
from letters.writing import write_letter
from payments.accounts import account_of


def statement_of_account(customer: Customer, days: Period, today: date, *, user: Any) -> Letter:
    entries = list(customer.ledger.filter(date__lte=days.last).order_by("date", "pk"))
    opening = total(entry.amount for entry in entries if entry.date < days.first)
    within = [entry for entry in entries if entry.date in days]
    balances = list(accumulate((entry.amount for entry in within), initial=opening))
    context: dict[str, Any] = {
        "days": days,
        "opening": opening,
        "rows": list(zip(within, balances[1:], strict=True)),
        "closing": balances[-1],
    }
    return write_letter(customer, "statement", title="Zestawienie rozrachunków", on=today, user=user, **context)


def balance_confirmation(customer: Customer, as_of: date, today: date, *, user: Any) -> Letter:
    account = account_of(customer.pk, as_of)
    debts = [(debt, debt.days_overdue(as_of)) for debt in account.open_debts]
    return write_letter(
        customer, "confirmation", title="Potwierdzenie salda", on=today, user=user, state=account, debts=debts
    )
