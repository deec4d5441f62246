from collections import defaultdict
from collections.abc import Iterator
from operator import attrgetter

from django.utils import timezone

from common.summaries.keeping import Summary, kept
from common.verifying import batches
from customers.models import Customer
from payments import debtors, excessive_notes
from payments.models import ExcessiveNote, Overdue
from payments.models.overdue import Unpaid

_unpaid = attrgetter("customer_id", "invoice_id", "due_date", "left", "is_begun")


@kept
class Debts(Summary):
    model = Overdue

    def fill(self) -> None:
        for keys in batches(Customer.objects.order_by("pk").values_list("pk", flat=True)):
            debtors.work_out_again(keys)

    def wrong_places(self) -> Iterator[object]:
        today = timezone.localdate()
        for customers in batches(Customer.objects.order_by("pk").values_list("pk", "code")):
            codes, stored = dict(customers), defaultdict(list)
            for row in Overdue.objects.filter(customer__in=codes).exclude(last_day__lt=today).order_by("first_day"):
                stored[row.customer_id].append((max(row.first_day, today), row.last_day, row.amount))
            ledgers = debtors.ledgers_of(codes)
            unpaid = {_unpaid(each) for each in Unpaid.objects.filter(customer__in=codes)}
            unpaid ^= {_unpaid(each) for key in codes for each in debtors.unpaid_in(ledgers[key])}
            wrong = {key for key in codes if stored[key] != list(debtors.steps_of(ledgers[key], today))}
            yield from (codes[key] for key in sorted(wrong | {each[0] for each in unpaid}))


@kept
class ExcessiveNotes(Summary):
    model = ExcessiveNote

    def fill(self) -> None:
        excessive_notes.flag_all()

    def wrong_places(self) -> Iterator[object]:
        for keys in batches(Customer.objects.order_by("pk").values_list("pk", flat=True)):
            stored = set(ExcessiveNote.objects.filter(customer__in=keys).values_list("entry__number", "right_amount"))
            right = {(each.entry.number, each.right_amount) for each in excessive_notes.excesses_of(keys)}
            yield from sorted({number for number, _amount in stored ^ right})
