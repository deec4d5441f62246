"""A document with its periods and lines, stored or not. Preview, draft and issued invoice are all one of these."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, TypeVar

import orjson
from django.db.models import Model, QuerySet

from billing.models import Invoice, InvoiceLine, InvoicePeriod
from billing.rating.totals import RateTotal, vat_table
from common.db import bulk
from common.money import total, trimmed
from customers.models import Customer
from customers.parties import parties_of

Row = TypeVar("Row", bound=Model)

_shown_of_period = attrgetter(
    "point_id", "point_code", "first_day", "last_day", "basis", "group", "m3", "conversion_factor", "kwh", "details"
)
_shown_of_line = attrgetter(
    "kind", "name", "point_code", "first_day", "last_day", "quantity", "unit_price", "net", "vat_rate", "source_id"
)


@dataclass(eq=False)
class InvoiceDocument:
    invoice: Invoice
    periods: list[InvoicePeriod] = field(default_factory=list)
    lines: list[InvoiceLine] = field(default_factory=list)
    rehearsed: dict[type, Any] = field(default_factory=dict)  # by the step of issuing that made it

    def lines_of(self, period: InvoicePeriod | None) -> list[InvoiceLine]:
        return self.lines_by_period()[id(period)]

    def lines_by_period(self) -> dict[int, list[InvoiceLine]]:
        """By the identity of the period, since unsaved records have no key."""
        found = defaultdict(list)
        for line in self.lines:
            found[id(line.period)].append(line)
        return found

    def close(self, table: Sequence[RateTotal] | None = None) -> "InvoiceDocument":
        """Works out the totals, and a fingerprint that changes whenever anything shown does."""
        invoice = self.invoice
        if table is None:
            table = vat_table((line.amount for line in self.lines), rounding=invoice.parties["vat_rounding"])
        invoice.vat_table = [[f"{trimmed(row.rate):f}", str(row.net), str(row.vat)] for row in table]
        invoice.net, invoice.vat = total(row.net for row in table), total(row.vat for row in table)
        invoice.gross = invoice.net + invoice.vat
        dated: Sequence[InvoicePeriod | InvoiceLine] = self.periods or self.lines
        if dated:
            invoice.first_day, invoice.last_day = (
                min(each.first_day for each in dated),
                max(each.last_day for each in dated),
            )
        content = [
            [invoice.type, invoice.parties, invoice.vat_table, invoice.settlement, invoice.reason, invoice.corrects_id],
            list(map(_shown_of_period, self.periods)),
            list(map(_shown_of_line, self.lines)),
        ]
        invoice.fingerprint = digest(content)
        return self


# By `Invoice.format`: each brings the frozen JSON of that format into today's layout, in memory.
READERS: dict[int, Callable[[InvoiceDocument], InvoiceDocument]] = {1: lambda paper: paper}


def digest(content: Any) -> str:
    return hashlib.blake2b(orjson.dumps(content, default=str, option=orjson.OPT_SORT_KEYS), digest_size=16).hexdigest()


def new_paper(customer: Customer, kind: str, **values: Any) -> InvoiceDocument:
    values.setdefault("parties", parties_of(customer))
    return InvoiceDocument(Invoice(seller=customer.seller, customer=customer, type=kind, **values))


def unsaved_copy(row: Row, **changes: Any) -> Row:
    twin = copy(row)
    twin.pk, twin._state.adding = None, True
    for name, value in changes.items():
        setattr(twin, name, value)
    return twin


def store(papers: Sequence[InvoiceDocument]) -> None:
    bulk.insert_rows([paper.invoice for paper in papers])
    for paper in papers:
        rows: list[InvoicePeriod | InvoiceLine] = [*paper.periods, *paper.lines]
        for row in rows:
            row.invoice_id = paper.invoice.pk
    bulk.insert_rows([period for paper in papers for period in paper.periods])
    bulk.insert_rows([line for paper in papers for line in paper.lines])


def load(invoices: Iterable[Invoice]) -> list[InvoiceDocument]:
    papers = {invoice.pk: InvoiceDocument(invoice) for invoice in invoices}
    periods = {period.pk: period for period in bulk.matching(InvoicePeriod.objects.all(), "invoice", papers)}
    for period in periods.values():
        papers[period.invoice_id].periods.append(period)
    for line in bulk.matching(InvoiceLine.objects.all(), "invoice", papers):
        line.period = periods[line.period_id] if line.period_id else None
        papers[line.invoice_id].lines.append(line)
    return [READERS[paper.invoice.format](paper) for paper in papers.values()]


def keep_or_replace(
    papers: Sequence[InvoiceDocument], drafts: QuerySet[Invoice]
) -> tuple[list[InvoiceDocument], list[InvoiceDocument]]:
    """Makes the stored drafts equal to the papers. Returns those that were stored already, and the new ones.

    An unchanged draft stays, with its approval.
    """
    stored = {draft.fingerprint: draft for draft in drafts.exclude(status=Invoice.Status.ISSUED)}
    kept, new = [], []
    for paper in papers:
        if draft := stored.pop(paper.invoice.fingerprint, None):
            draft.customer, draft.seller = paper.invoice.customer, paper.invoice.seller
            paper.invoice = draft
            kept.append(paper)
        else:
            new.append(paper)
    discard(stored.values())
    loaded = {paper.invoice.pk: paper for paper in load(paper.invoice for paper in kept)}
    for paper in kept:
        paper.periods, paper.lines = loaded[paper.invoice.pk].periods, loaded[paper.invoice.pk].lines
    store(new)
    return kept, new


def discard(drafts: Iterable[Invoice]) -> None:
    for keys in bulk.chunks((draft.pk for draft in drafts), bulk.KEYS_PER_QUERY):
        Invoice.objects.filter(pk__in=keys).delete()
