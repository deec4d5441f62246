"""Turning stored drafts into issued documents. The caller holds the customers' lock, in a transaction."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Max, QuerySet
from django.utils import timezone

from billing import hooks
from billing.documents.numbering import Numbers, too_far_ahead
from billing.documents.papers import InvoiceDocument
from billing.documents.sections import in_polish
from billing.documents.standing import record_billed_periods
from billing.models import BilledPeriod, Invoice, InvoicePeriod
from common.days import DAY, add_months
from common.db import bulk
from common.db.locks import hold_facts_still
from common.errors import Refusal
from common.polish.phrases import Phrase, phrase
from common.polish.wording import say
from common.polish.working_days import deadline
from customers.models import Customer
from customers.models.contract import contract_finder

_NUMBERED = ("status", "number", "series", "sequence")
_STAMPED = (*_NUMBERED, "issue_date", "due_date", "settlement", "issued_by", "issued_at", "run")


class NotIssuable(Exception):
    def __init__(self, reason: Phrase) -> None:
        super().__init__(reason)
        self.reason = reason


@dataclass
class Issued:
    papers: list[InvoiceDocument] = field(default_factory=list)
    refused: list[tuple[InvoiceDocument, Phrase]] = field(default_factory=list)

    def require_all(self) -> "Issued":
        if self.refused:
            raise Refusal(*(say(reason) for _paper, reason in self.refused))
        return self


def lock_customers(keys: Sequence[int]) -> list[Customer]:
    """Whoever bills, corrects or books for a customer takes this first, so that two never do it at once."""
    return list(_locking(keys).prefetch_related("seller"))


def lock_customer_keys(keys: Sequence[int]) -> None:
    """The same lock, for a caller who does not need the records."""
    list(_locking(keys).values_list("pk"))


def lock_for_billing(keys: Sequence[int]) -> list[Customer]:
    """For whoever rates: no fact changes, and nobody else bills these customers, until the transaction ends."""
    hold_facts_still()
    return lock_customers(keys)


def _locking(keys: Sequence[int]) -> QuerySet[Customer]:
    return Customer.objects.select_for_update(no_key=True, of=["self"]).filter(pk__in=keys).order_by("pk")


def due_date_of(invoice: Invoice, issue_date: date) -> date:
    return deadline(issue_date, invoice.parties["payment_days"])


def issue(papers: Sequence[InvoiceDocument], issue_date: date, *, user: Any = None) -> Issued:
    """Issues one seller's papers in order. One that is held or refused also keeps back its points' later ones."""
    result = Issued()
    if not papers:
        return result
    numbers = Numbers(papers[0].invoice.seller, issue_date.year)
    steps = [step(papers, issue_date) for step in sorted(hooks.issue_steps, key=lambda step: step.order)]
    order, now = _Order(papers), timezone.now()
    too_late = too_far_ahead(issue_date, today=timezone.localdate(now))
    with in_polish():
        for paper in papers:
            invoice = paper.invoice
            if invoice.status == Invoice.Status.HELD or not order.is_next(paper):
                continue
            settlement = list(invoice.settlement)
            try:
                if too_late:
                    raise NotIssuable(too_late)
                order.check_date(paper, issue_date)
                _stamp(invoice, numbers, issue_date, user, now)
                for step in steps:
                    step.stamp(paper)
            except NotIssuable as refusal:
                invoice.status, invoice.number, invoice.settlement = Invoice.Status.DRAFT, None, settlement
                result.refused.append((paper, refusal.reason))
                continue
            numbers.take(invoice.type)
            order.advance(paper, issue_date)
            for step in steps:
                step.accept(paper)
            result.papers.append(paper)
    numbers.save()
    issued = [paper.invoice for paper in result.papers]
    # Several times quicker than `bulk_update`, which builds a CASE for every row and field.
    Invoice.objects.bulk_create(issued, update_conflicts=True, unique_fields=["id"], update_fields=_STAMPED)
    record_billed_periods(result.papers, user=user)
    for step in steps:
        step.finish()
    return result


def _stamp(invoice: Invoice, numbers: Numbers, issue_date: date, user: Any, now: Any) -> None:
    series = numbers.series(invoice.type)
    invoice.status, invoice.sequence = Invoice.Status.ISSUED, series.next_sequence
    invoice.series = series
    invoice.number = series.number(series.next_sequence)
    invoice.issue_date, invoice.due_date = issue_date, due_date_of(invoice, issue_date)
    invoice.issued_by, invoice.issued_at = user, now


class _Order:
    """Keeps a contract's days and an invoice's corrections in sequence, and forecasts as far apart as tariffs ask."""

    def __init__(self, papers: Sequence[InvoiceDocument]) -> None:
        periods = [period for paper in papers for period in paper.periods]
        find = contract_finder({period.point_id for period in periods})
        self.contract = {id(period): find(period.point_id, period.first_day) for period in periods}
        keys = set(self.contract.values())
        self.next_day: dict[int, date] = {}
        for paper in papers:
            for period in paper.periods if paper.invoice.type == Invoice.Type.INVOICE else ():
                self.next_day.setdefault(self.contract[id(period)], period.first_day)
        billed = BilledPeriod.objects.order_by().values_list("contract")
        ends = billed.filter(is_forecast=False).annotate(last=Max("last_day"))
        self.next_day |= {key: last + DAY for key, last in bulk.matching(ends, "contract", keys)}
        forecasts = billed.filter(is_forecast=True).annotate(Max("invoice__issue_date"), Max("invoice__due_date"))
        self.last_forecast = {key: (issued, due) for key, issued, due in bulk.matching(forecasts, "contract", keys)}
        issued = Invoice.objects.filter(status=Invoice.Status.ISSUED).order_by().values_list("corrects")
        corrected = {paper.invoice.corrects_id for paper in papers} - {None}
        self.last_correction = dict(bulk.matching(issued.annotate(Max("issue_date")), "corrects", corrected))

    def is_next(self, paper: InvoiceDocument) -> bool:
        return paper.invoice.type != Invoice.Type.INVOICE or all(
            period.continues or period.first_day == self.next_day[self.contract[id(period)]] for period in paper.periods
        )

    def check_date(self, paper: InvoiceDocument, issue_date: date) -> None:
        invoice = paper.invoice
        if invoice.corrects and invoice.corrects.issue_date and issue_date < invoice.corrects.issue_date:
            raise NotIssuable(
                phrase("A correction cannot be dated before its invoice, %(day)s.", day=invoice.corrects.issue_date)
            )
        for forecast in invoice.corrected_forecasts:
            if issue_date < (first := date.fromisoformat(forecast["issue_date"])):
                raise NotIssuable(phrase("A correction cannot be dated before its invoice, %(day)s.", day=first))
        if issue_date < (last := self.last_correction.get(invoice.corrects_id, date.min)):
            raise NotIssuable(phrase("A correction cannot be dated before the previous one, %(day)s.", day=last))
        for period in paper.periods:
            if period.basis != "forecast" and issue_date < period.last_day:
                raise NotIssuable(phrase("The issue date is before the period's end, %(day)s.", day=period.last_day))
            if invoice.type == Invoice.Type.FORECAST and not period.continues:
                self._check_spacing(period, issue_date, due_date_of(invoice, issue_date))

    def _check_spacing(self, period: InvoicePeriod, issue_date: date, due_date: date) -> None:
        """Seven days lie between payments. A month lies between invoices, or a day off would cost a month's one."""
        if self.contract[id(period)] not in self.last_forecast:
            return
        issued, due = self.last_forecast[self.contract[id(period)]]
        if period.details["spacing"] == "weekly":
            if due_date < (earliest := due + 7 * DAY):
                raise NotIssuable(
                    phrase("The tariff allows the next forecast to fall due no sooner than %(day)s.", day=earliest)
                )
        elif issue_date < (earliest := add_months(issued, 1)):
            raise NotIssuable(phrase("The tariff allows the next forecast no sooner than %(day)s.", day=earliest))

    def advance(self, paper: InvoiceDocument, issue_date: date) -> None:
        for period in paper.periods:
            if paper.invoice.type == Invoice.Type.FORECAST:
                self.last_forecast[self.contract[id(period)]] = issue_date, due_date_of(paper.invoice, issue_date)
            elif not period.continues:
                self.next_day[self.contract[id(period)]] = period.last_day + DAY


def print_soon() -> None:
    """Asks the workers for the missing PDFs once the transaction is safely stored."""
    transaction.on_commit(lambda: hooks.pdfs_wanted.send(None))
