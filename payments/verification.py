"""What `verify` asks of the ledger: every document and payment is on it once, with its own amount."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from django.db.models import F, Sum
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.models import DebitNote, Invoice
from common.money import ZERO
from common.verifying import Fault, batches, check
from payments.models import LedgerEntry, Payment

Kind = LedgerEntry.Kind
_OF_NOTES = (Kind.INTEREST_NOTE, Kind.DEBIT_NOTE)


@check(gettext_lazy("Ledger"))
def ledger() -> Iterator[Fault]:
    yield from _invoices()
    yield from _notes()
    yield from _payments()
    yield from _entries()


def _invoices() -> Iterator[Fault]:
    issued = Invoice.objects.filter(status=Invoice.Status.ISSUED).order_by("pk")
    for invoices in batches(issued.only("number", "customer", "type", "gross", "settlement")):
        posted = defaultdict(list)
        entries = LedgerEntry.objects.filter(invoice__in=invoices)
        for key, customer, kind, amount in entries.values_list("invoice", "customer", "kind", "amount"):
            posted[key].append((customer, kind, amount))
        for invoice in invoices:
            due = [(invoice.customer_id, invoice.type, invoice.gross)]
            due += [
                (invoice.customer_id, Kind.CREDIT, Decimal(item["amount"]))
                for item in invoice.settlement
                if "charge" in item
            ]
            if sorted(posted[invoice.pk]) != sorted(due):
                yield Fault(invoice.number, _("the ledger does not have it exactly once, with its amount."))


def _notes() -> Iterator[Fault]:
    for notes in batches(DebitNote.objects.order_by("pk")):
        posted = defaultdict(list)
        entries = LedgerEntry.objects.filter(kind__in=_OF_NOTES, number__in=[note.number for note in notes])
        for number, customer, amount in entries.values_list("number", "customer", "amount"):
            posted[number].append((customer, amount))
        for note in notes:
            if posted[note.number] != [(note.customer_id, note.amount)]:
                yield Fault(note.number, _("the ledger does not have it exactly once, with its amount."))


def _payments() -> Iterator[Fault]:
    payments = Payment.objects.order_by().values_list("code", "state", "amount").annotate(Sum("entries__amount"))
    for code, state, amount, booked in payments.iterator():
        if (booked or ZERO) != (-amount if state == Payment.State.MATCHED else ZERO):
            yield Fault(code, _("what the ledger has of this payment differs from its amount or state."))


def _entries() -> Iterator[Fault]:
    entries = LedgerEntry.objects.select_related("customer").order_by("pk")
    strays = (
        entries.filter(kind__in=LedgerEntry.OF_INVOICES).exclude(invoice__status=Invoice.Status.ISSUED),
        entries.filter(kind__in=_OF_NOTES).exclude(number__in=DebitNote.objects.values("number")),
        entries.filter(kind=Kind.PAYMENT, payment=None),
    )
    for found in strays:
        for entry in found.iterator():
            yield Fault(f"{entry.customer.code}, {entry}", _("this ledger entry has no document."))
    for entry in entries.filter(kind=Kind.REVERSAL).exclude(amount=-F("reverses__amount")).iterator():
        yield Fault(f"{entry.customer.code}, {entry}", _("this reversal differs from the entry that it undoes."))
