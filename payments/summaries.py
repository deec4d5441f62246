from collections import defaultdict
from collections.abc import Iterator

from django.utils import timezone

from common.summaries.keeping import Summary, kept
from common.verifying import batches
from customers.models import Customer
from payments import debtors, excessive_notes
from payments.models import ExcessiveNote, Overdue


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
            yield from (code for key, code in customers if stored[key] != list(debtors.steps_of(ledgers[key], today)))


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
