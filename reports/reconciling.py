"""A month's three proofs: the receivables add up, the VAT register has the invoices, and KSeF has them too."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Min, QuerySet, Sum
from django.utils.translation import gettext as _

from billing.models import DebitNote, Invoice
from common.days import Period
from common.db import bulk
from common.money import ZERO, total
from common.polish import formatting
from common.tables import writer
from einvoices.deadlines import DUTY_BEGINS
from einvoices.models import Filing
from letters.models import Letter
from payments.models import LedgerEntry, Payment
from reports import vat
from tariffs.models import Seller

Kind = LedgerEntry.Kind
_NOTES = (Kind.INTEREST_NOTE, Kind.DEBIT_NOTE)


@dataclass(frozen=True, slots=True)
class Finding:
    """A document behind a difference, or one that only needs a look."""

    model: Any
    key: int
    name: str
    cause: str
    amount: Decimal


@dataclass
class Proof:
    """`lines` add up to `result`, but for `difference`."""

    title: str
    lines: list[tuple[str, Decimal]]
    result: tuple[str, Decimal]
    findings: list[Finding]

    @property
    def difference(self) -> Decimal:
        return self.result[1] - total(amount for _label, amount in self.lines)

    @property
    def rows(self) -> list[tuple[str, Decimal]]:
        return [*self.lines, self.result, (_("Unexplained"), self.difference)]


def reconcile(seller: Seller, month: date) -> list[Proof]:
    days = Period.month(month)
    issued = Invoice.objects.filter(
        seller=seller, status=Invoice.Status.ISSUED, issue_date__range=(days.first, days.last)
    )
    return [_receivables(seller, days, issued), _register(seller, days, issued), _ksef(issued)]


def _sum(rows: QuerySet[Any], name: str = "amount") -> Decimal:
    return rows.order_by().aggregate(sum=Sum(name, default=ZERO))["sum"]


def _receivables(seller: Seller, days: Period, issued: QuerySet[Invoice]) -> Proof:
    """Sales and notes are taken from the documents, and all else from the ledger."""
    ledger, within = LedgerEntry.objects.filter(customer__seller=seller).order_by(), (days.first, days.last)
    booked, notes = (
        ledger.filter(date__range=within),
        DebitNote.objects.filter(customer__seller=seller, issue_date__range=within),
    )
    sums: dict[Any, Decimal] = defaultdict(lambda: ZERO)
    for kind, undone, amount in booked.values_list("kind", "reverses__kind").annotate(Sum("amount")):
        sums["undone notes" if undone in _NOTES else undone or kind] += amount
    rare = {
        _("Notes reversed"): sums["undone notes"],
        _("Bonifikaty outside VAT"): sums[Kind.CREDIT],
        _("Written off"): sums[Kind.WRITE_OFF],
        _("Balances brought from another system"): sums[Kind.OPENING],
    }
    lines = [
        (_("Opening receivables"), _sum(ledger.filter(date__lt=days.first))),
        (_("Sales, gross"), _sum(issued, "gross")),
        (_("Interest and debit notes"), _sum(notes)),
        (_("Payments"), sums[Kind.PAYMENT]),
        (_("Refunds"), sums[Kind.REFUND]),
        *((label, amount) for label, amount in rare.items() if amount),
    ]
    findings = [
        *_unlike(Invoice, issued.values_list("pk", "number", "gross"), booked.filter(kind__in=LedgerEntry.OF_INVOICES)),
        *_unlike(Letter, notes.values_list("letter", "number", "amount"), booked.filter(kind__in=_NOTES)),
        *_payments(seller, days),
    ]
    return Proof(
        _("Receivables"), lines, (_("Closing receivables"), _sum(ledger.filter(date__lte=days.last))), findings
    )


def _unlike(model: Any, documents: Any, entries: QuerySet[LedgerEntry]) -> Iterator[Finding]:
    booked = {row[0]: row[1:] for row in entries.values_list("number").annotate(Min("pk"), Sum("amount")).iterator()}
    for key, number, amount in documents.iterator():
        if difference := booked.pop(number, (0, ZERO))[1] - amount:
            yield Finding(model, key, number, _("The ledger has another amount for it."), difference)
    for number, (key, amount) in booked.items():
        yield Finding(LedgerEntry, key, number, _("It is in the ledger, but is no document of this month."), amount)


def _payments(seller: Seller, days: Period) -> Iterator[Finding]:
    paid = Payment.objects.filter(seller=seller, date__range=(days.first, days.last), amount__gt=0).order_by()
    for key, code, amount in paid.filter(state=Payment.State.UNMATCHED).values_list("pk", "code", "amount"):
        yield Finding(Payment, key, code, _("It is not matched yet, so it lowers no receivable."), amount)
    matched = paid.filter(state=Payment.State.MATCHED).values_list("pk", "code", "amount")
    for key, code, amount, booked in matched.annotate(booked=Sum("entries__amount", default=ZERO)).iterator():
        if amount + booked:
            yield Finding(Payment, key, code, _("The ledger has another amount for it."), amount + booked)


def _register(seller: Seller, days: Period, issued: QuerySet[Invoice]) -> Proof:
    sellers, findings, registered = vat.only(seller), [], ZERO
    for sale in vat.sales(sellers, days):
        invoice = sale.invoice
        registered += (gross := total(row.gross for row in sale.invoice.rate_totals))
        if gross != invoice.gross:
            findings.append(
                Finding(
                    Invoice, invoice.pk, str(invoice), _("Its rates do not add up to its total."), gross - invoice.gross
                )
            )
    moves, months = [], vat.moved(sellers)
    for invoice in bulk.matching(Invoice.objects.order_by("pk"), "pk", months):
        if sign := (months[invoice.pk] in days) - ((invoice.issue_date or date.max) in days):
            cause = _("Issued on %(day)s, it belongs to the register of %(month)s.")
            cause %= {"day": formatting.plain(invoice.issue_date), "month": formatting.month(months[invoice.pk])}
            moves.append(Finding(Invoice, invoice.pk, str(invoice), cause, sign * invoice.gross))
    lines = [
        (_("Sales, gross"), _sum(issued, "gross")),
        (_("Corrections of other months"), total(each.amount for each in moves)),
    ]
    return Proof(_("VAT register against the invoices"), lines, (_("VAT sales register"), registered), findings + moves)


def _ksef(issued: QuerySet[Invoice]) -> Proof:
    """What KSeF lacks is left unexplained, unless the law does not want it there."""
    excused, numbered, findings = ZERO, ZERO, []
    labels = {state: str(label) for state, label in Filing.State.choices}
    free = (Filing.State.CONSUMER, Filing.State.EXEMPT, Filing.State.VOID)
    rows: Any = issued.order_by("pk").values_list("pk", "number", "gross", "issue_date", "filing__state")
    for part in bulk.chunks(rows.iterator(), vat.PART):
        marks = vat.marks_of({row[0]: row[3] for row in part})
        for key, number, gross, day, state in part:
            if marks[key] not in vat.MARKS:
                numbered += gross
            elif state in free or (day < DUTY_BEGINS and marks[key] == vat.OUTSIDE):
                excused += gross
            else:
                cause = _("Sent only to a trial system.") if state == Filing.State.ACCEPTED else labels.get(state, "")
                findings.append(Finding(Invoice, key, number, cause, -gross))
    lines = [(_("Sales, gross"), _sum(issued, "gross")), (_("Need not be in KSeF"), ZERO - excused)]
    return Proof(_("Invoices against KSeF"), lines, (_("With a KSeF number"), numbered), findings)


def workbook(proofs: list[Proof]) -> bytes:
    sums = [[proof.title, label, amount] for proof in proofs for label, amount in proof.rows]
    found = ([proof.title, each.name, each.cause, each.amount] for proof in proofs for each in proof.findings)
    return writer.to_workbook(
        [
            writer.Sheet(_("Reconciliation"), [_("Check"), _("Item"), _("Amount")], sums),
            writer.Sheet(_("Differences"), [_("Check"), _("Document"), _("Cause"), _("Amount")], found),
        ]
    )
