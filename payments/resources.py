from itertools import groupby
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common.db import bulk
from common.importing import widgets
from common.importing.columns import columns_of
from common.importing.kinds import importable
from common.importing.resource import Entry, TableResource
from payments import booking, debtors, matching
from payments.models import LedgerEntry, Payment


def _refuse_change(entry: Entry) -> None:
    if entry.before:
        message = _(
            "This is already booked with other values, and the ledger is "
            "never rewritten. Reverse it and use a new code."
        )
        raise ValidationError({next(iter(entry.before)): message})
    if entry.record.date > timezone.localdate():
        raise ValidationError({"date": _("This day is still to come.")})


@importable
class PaymentResource(TableResource):
    kind = "payments"
    columns = columns_of(Payment, "code", "customer", "date", "amount", "title")

    def choices_for(self, name: str) -> QuerySet[Any] | None:
        choices = super().choices_for(name)
        return choices if choices is None else choices.select_related("seller")

    def check(self, entry: Entry) -> None:
        entry.before.pop("customer", None)  # a clerk may have moved it since
        _refuse_change(entry)
        if entry.is_new:
            entry.record.clean()
            entry.record.seller = entry.record.customer.seller

    def store(self) -> None:
        super().store()
        for seller, payments in groupby(
            sorted(self.changed_records(), key=lambda each: each.seller_id), lambda each: each.seller
        ):
            booking.lock_payments(seller)
            matching.match_automatically(seller, list(payments), user=self.user)


@importable
class OpeningBalanceResource(TableResource):
    """What a previous system left open: a row for each unpaid document or overpayment."""

    kind = "opening_balances"
    title = gettext_lazy("opening balances")
    columns = columns_of(
        LedgerEntry, "customer", "number", "date", "amount", "due_date", "title", number=widgets.Code()
    )
    key = ("customer", "number")
    verbs = ("add",)

    def get_queryset(self) -> QuerySet[LedgerEntry]:
        return super().get_queryset().filter(kind=LedgerEntry.Kind.OPENING)

    def check(self, entry: Entry) -> None:
        _refuse_change(entry)
        if entry.record.amount > 0 and not entry.record.due_date:
            raise ValidationError({"due_date": _("A debt needs its due date.")})
        entry.record.kind, entry.record.user = LedgerEntry.Kind.OPENING, self.user

    def store(self) -> None:
        bulk.insert_rows(self.changed_records())
        debtors.update_overdue(self.changed_records())
