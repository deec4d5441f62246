"""Putting documents on the ledger, and bringing its balance onto the next invoice."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Count, Q, Sum
from django.utils.translation import gettext as _

from billing import hooks
from billing.documents.issuing import lock_customers
from billing.documents.papers import InvoiceDocument
from billing.models import Invoice, InvoiceLine
from common.db import bulk
from common.errors import Refusal
from common.money import ZERO, total
from common.polish import formatting
from customers.models import Customer
from payments import debtors, limitation
from payments.accounts import Account, Debt, account_of, accounts_of
from payments.models import Claimed, LedgerEntry

Kind = LedgerEntry.Kind


class PostInvoices(hooks.IssueStep):
    """An overpayment lowers the next invoice's amount to pay, and an underpayment is added to it once.

    What a settlement asks for beyond its forecasts is an underpayment. An ordinary invoice that is wholly unpaid is
    not: it is a debt, and reminders pursue it.
    """

    order = 10

    def __init__(self, papers: Sequence[InvoiceDocument], issue_date: date) -> None:
        super().__init__(papers, issue_date)
        entries = LedgerEntry.objects.filter(date__lte=issue_date).order_by().values_list("customer")
        sums = entries.annotate(balance=Sum("amount"), others=Count("pk", filter=~Q(kind=Kind.INVOICE)))
        found = list(bulk.matching(sums, "customer", {paper.invoice.customer_id for paper in papers}))
        self.balances: dict[int, Decimal] = {key: balance for key, balance, _others in found}
        accounts = accounts_of([key for key, balance, others in found if balance > 0 and others], issue_date)
        self.underpaid = _not_yet_carried(accounts)
        self.posted: list[Invoice] = []
        self.claims: list[Claimed] = []

    def stamp(self, paper: InvoiceDocument) -> None:
        invoice = paper.invoice
        if invoice.type == Invoice.Type.CORRECTION:
            return
        credit = min(-self.balances.get(invoice.customer_id, ZERO), invoice.to_pay)
        if credit > 0 and not invoice.customer.refund_overpayments:
            invoice.settlement = [
                *invoice.settlement,
                {"label": _("Overpayment brought forward"), "amount": str(-credit)},
            ]
        for debt in self._carried_by(invoice):
            label = _("Underpayment of %(number)s") % {"number": debt.entry.number}
            invoice.settlement = [*invoice.settlement, {"label": label, "amount": str(debt.left)}]

    def _carried_by(self, invoice: Invoice) -> list[Debt]:
        # The correction to zero that goes with a reissue has just changed what is left of these.
        is_plain = invoice.type != Invoice.Type.CORRECTION and "replaces" not in invoice.parties
        debts = self.underpaid.get(invoice.customer_id) if is_plain else None
        return limitation.enforceable(invoice.customer, debts, self.issue_date) if debts else []

    def accept(self, paper: InvoiceDocument) -> None:
        invoice = paper.invoice
        self.posted.append(invoice)
        change = invoice.gross + total(Decimal(item["amount"]) for item in _deductions(invoice))
        self.balances[invoice.customer_id] = self.balances.get(invoice.customer_id, ZERO) + change
        if carried := self._carried_by(invoice):
            self.claims += [
                Claimed(debt=debt.entry, kind=Claimed.Kind.CARRIED, through=self.issue_date, number=str(invoice))
                for debt in carried
            ]
            self.underpaid[invoice.customer_id] = []

    def finish(self) -> None:
        of_corrected = LedgerEntry.objects.filter(kind__in=LedgerEntry.OF_INVOICES).values_list("invoice", "pk")
        targets = dict(
            bulk.matching(of_corrected, "invoice", [each.corrects_id for each in self.posted if each.corrects_id])
        )
        entries = [
            LedgerEntry(
                customer_id=invoice.customer_id,
                kind=invoice.type,
                date=self.issue_date,
                due_date=invoice.due_date,
                amount=invoice.gross,
                number=str(invoice),
                invoice_id=invoice.pk,
                target_id=targets.get(invoice.corrects_id or 0),
                user_id=invoice.issued_by_id,
            )
            for invoice in self.posted
        ]
        bulk.insert_rows(entries)
        bulk.insert_rows(
            [
                LedgerEntry(
                    customer_id=invoice.customer_id,
                    kind=Kind.CREDIT,
                    date=self.issue_date,
                    amount=Decimal(item["amount"]),
                    title=item["label"],
                    invoice_id=invoice.pk,
                    target_id=entry.pk,
                )
                for invoice, entry in zip(self.posted, entries, strict=True)
                for item in _deductions(invoice)
            ]
        )
        bulk.insert_rows(self.claims)
        debtors.update_overdue(entries)


def _deductions(invoice: Invoice) -> list[dict[str, Any]]:
    return [item for item in invoice.settlement if "charge" in item]


def _not_yet_carried(accounts: dict[int, Account]) -> dict[int, list[Debt]]:
    """Each customer's overdue underpayments that no invoice has asked for."""
    overdue = [debt.entry for account in accounts.values() for debt in account.overdue]
    claims = Claimed.objects.filter(kind=Claimed.Kind.CARRIED).values_list("debt", flat=True)
    carried = set(bulk.matching(claims, "debt", [entry.pk for entry in overdue]))
    taken_back = InvoiceLine.objects.filter(kind="forecast").order_by().values_list("invoice", flat=True)
    settlements = set(bulk.matching(taken_back, "invoice", [each.invoice_id for each in overdue if each.invoice_id]))
    return {
        key: [debt for debt in account.overdue if _is_underpayment(debt, settlements) and debt.entry.pk not in carried]
        for key, account in accounts.items()
    }


def _is_underpayment(debt: Debt, settlements: set[int]) -> bool:
    if debt.entry.kind == Kind.INVOICE:
        return debt.is_partly_paid or debt.entry.invoice_id in settlements
    return debt.entry.kind in (Kind.FORECAST, Kind.CORRECTION)


def post_other(sender: Any, signal: Any = None, **values: Any) -> None:
    LedgerEntry.objects.create(**values)


@transaction.atomic
def refund(customer: Customer, amount: Decimal, *, on: date, title: str, user: Any) -> LedgerEntry:
    lock_customers([customer.pk])
    credit = min(account_of(customer.pk, day).credit for day in (on, date.max))
    if not 0 < amount <= credit:
        raise Refusal(_("The overpayment is %(amount)s.") % {"amount": formatting.money(credit)})
    return LedgerEntry.objects.create(
        customer=customer, kind=Kind.REFUND, date=on, amount=amount, title=title, user=user
    )


@transaction.atomic
def write_off(entry: LedgerEntry, amount: Decimal, *, on: date, title: str, user: Any) -> LedgerEntry:
    lock_customers([entry.customer_id])
    left = total(debt.left for debt in account_of(entry.customer_id, date.max).debts if debt.entry == entry)
    if not 0 < amount <= left or on < entry.date:
        raise Refusal(_("What is left of this debt is %(amount)s.") % {"amount": formatting.money(left)})
    return LedgerEntry.objects.create(
        customer_id=entry.customer_id,
        kind=Kind.WRITE_OFF,
        date=on,
        amount=-amount,
        title=title,
        target=entry,
        user=user,
    )


def reversal_of(entry: LedgerEntry, *, on: date, title: str, user: Any) -> LedgerEntry:
    values = {
        "customer_id": entry.customer_id,
        "payment_id": entry.payment_id,
        "number": entry.number,
        "amount": -entry.amount,
    }
    return LedgerEntry(kind=Kind.REVERSAL, date=max(on, entry.date), title=title, reverses=entry, user=user, **values)


REVERSIBLE = (Kind.REFUND, Kind.WRITE_OFF, Kind.OPENING, Kind.INTEREST_NOTE, Kind.DEBIT_NOTE)


@transaction.atomic
def reverse(entry: LedgerEntry, *, on: date, title: str, user: Any) -> None:
    """Invoices are undone by corrections, and payments from their own page."""
    lock_customers([entry.customer_id])
    if entry.kind not in REVERSIBLE or LedgerEntry.objects.filter(reverses=entry).exists():
        raise Refusal(_("This entry cannot be reversed."))
    reversal_of(entry, on=on, title=title, user=user).save()
    if entry.kind in (Kind.INTEREST_NOTE, Kind.DEBIT_NOTE):
        Claimed.objects.filter(number=entry.number).delete()
