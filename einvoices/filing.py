"""An invoice's XML from the moment of issue, and what a clerk may do about it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from billing import hooks
from billing.documents import papers
from billing.documents.issuing import NotIssuable, due_date_of
from billing.documents.papers import InvoiceDocument
from billing.models import Invoice
from common.db import bulk
from common.errors import Refusal
from common.polish.phrases import phrase
from common.polish.wording import say
from einvoices import checking, deadlines, fa3
from einvoices.models import Connection, Environment, Filing, XmlFile

State = Filing.State
DUPLICATE = 440
_TRIAL_NUMBER = "0" * 32  # the longest, since the file's size is checked too


def environment_of(seller_id: int, *, lock: bool = False) -> str:
    connections = Connection.objects.select_for_update(no_key=True) if lock else Connection.objects.all()
    return connections.filter(seller=seller_id).values_list("environment", flat=True).first() or ""


def cited_number(first: Filing | None, environment: str) -> str:
    """A number from a trial means nothing in another system."""
    return first.number or "" if first and first.environment in (Environment.PRODUCTION, environment) else ""


def _must_go_first(first: Filing, environment: str) -> bool:
    """A correction cites its invoice's KSeF number, so it waits for an invoice that is yet to get one."""
    is_due = environment and first.state == State.OUTSIDE and deadlines.is_due_in_ksef(first.invoice)
    return bool(is_due) or first.state in Filing.UNDER_WAY


def cited_numbers(invoice: Invoice, filings: Mapping[int, Filing], environment: str) -> dict[int, str]:
    return {key: cited_number(filings.get(key), environment) for key in invoice.cited_keys}


def _check_order(invoice: Invoice, filings: Mapping[int, Filing], environment: str) -> None:
    for key in invoice.cited_keys:
        if (first := filings.get(key)) and _must_go_first(first, environment):
            raise NotIssuable(phrase("A correction must wait until KSeF has accepted %(number)s.", number=str(first)))


def _checked(paper: InvoiceDocument, numbers: Mapping[int, str], made_at: datetime) -> bytes:
    content = fa3.write(paper, made_at=made_at, cited_numbers=numbers)
    if fault := checking.fault_in(content, paper.invoice):
        raise NotIssuable(fault)
    return content


def _settled_at_issue(invoice: Invoice) -> tuple[Any, ...]:
    """All that issuing adds to an invoice's XML, but for its number."""
    return invoice.issue_date, invoice.due_date, list(invoice.settlement)


class FreezeXml(hooks.IssueStep):
    order = 100  # last, once the invoice says all that it will

    def __init__(self, papers: Sequence[InvoiceDocument], issue_date: date) -> None:
        super().__init__(papers, issue_date)
        self.environment = environment_of(papers[0].invoice.seller_id, lock=True)
        corrected = {key for paper in papers for key in paper.invoice.cited_keys}
        self.firsts = {each.pk: each for each in bulk.matching(Filing.objects.select_for_update(), "pk", corrected)}
        self.filings: list[Filing] = []
        self.now = timezone.now()

    @classmethod
    def rehearse(cls, papers: Sequence[InvoiceDocument], issue_date: date) -> None:
        """Writes and checks the XML under a trial number. A fault is left for `stamp` to meet and report."""
        now = timezone.now()
        for paper in (paper for paper in papers if not paper.invoice.cited_keys):
            invoice = paper.invoice
            invoice.number, invoice.issue_date, invoice.due_date = (
                _TRIAL_NUMBER,
                issue_date,
                due_date_of(invoice, issue_date),
            )
            with suppress(NotIssuable):
                paper.rehearsed[cls] = _settled_at_issue(invoice), _checked(paper, {}, now)
            invoice.number = invoice.issue_date = invoice.due_date = None

    def stamp(self, paper: InvoiceDocument) -> None:
        invoice = paper.invoice
        if self.environment and not self._stays_out(invoice) and self.issue_date > timezone.localdate():
            raise NotIssuable(phrase("KSeF rejects an invoice that is dated in the future."))
        if not self._voids(invoice):
            _check_order(invoice, self.firsts, self.environment)
        settled, content = paper.rehearsed.get(FreezeXml, (None, b""))
        if settled == _settled_at_issue(invoice):
            content = content.replace(f"<P_2>{_TRIAL_NUMBER}<".encode(), f"<P_2>{invoice.number}<".encode())
        else:
            content = _checked(paper, cited_numbers(invoice, self.firsts, self.environment), self.now)
        self.xml = XmlFile.of(invoice, content)

    def _stays_out(self, invoice: Invoice) -> bool:
        """A household's correction goes wherever its invoice went."""
        if firsts := [self.firsts[key] for key in invoice.cited_keys if key in self.firsts]:
            return all(each.state == State.CONSUMER for each in firsts)
        return "household" in invoice.parties and not (self.environment and invoice.seller.sends_households)

    def _voids(self, invoice: Invoice) -> bool:
        """What KSeF rejected is not there to correct, so its cancellation stays in our books.

        One that we gave up sending has no verdict, and KSeF may have it.
        """
        first = self.firsts.get(invoice.corrects_id or 0)
        is_refused = first and first.state == State.REJECTED and first.error_code
        return bool(is_refused and invoice.corrects_what == Invoice.Corrects.TO_ZERO)

    def accept(self, paper: InvoiceDocument) -> None:
        invoice = paper.invoice
        state, is_released = (State.WAITING, False) if self.environment else (State.OUTSIDE, True)
        if self._stays_out(invoice):
            state, is_released = State.CONSUMER, True
        elif self._voids(invoice):
            first = self.firsts[invoice.corrects_id or 0]
            first.change(state=State.VOID)
            state, is_released = State.VOID, first.is_released
        self.filings.append(
            Filing(invoice=invoice, seller_id=invoice.seller_id, xml=self.xml, state=state, is_released=is_released)
        )

    def finish(self) -> None:
        bulk.insert_rows([each.xml for each in self.filings])
        bulk.insert_rows(self.filings)


def xml_files(keys: Sequence[int]) -> dict[int, dict[str, bytes]]:
    found = bulk.matching(Filing.objects.select_related("xml"), "pk", keys)
    return {each.pk: {"xml": each.xml.content} for each in found}


def numbers_of(keys: Sequence[int]) -> dict[int, str]:
    return dict(bulk.matching(Filing.objects.exclude(number=None).values_list("pk", "number"), "pk", keys))  # type: ignore[arg-type]


def invoices_numbered(numbers: Sequence[str]) -> dict[str, int]:
    return dict(bulk.matching(Filing.objects.values_list("number", "pk"), "number", numbers))  # type: ignore[arg-type]


def _locked(key: int, *, to_send: bool = False) -> Filing:
    found = Filing.objects.select_for_update().get(pk=key)
    if not found.is_in_a_clerks_hands or (to_send and found.state == State.SENT):
        raise Refusal(_("This invoice is now: %(state)s.") % {"state": found.get_state_display()})
    return found


@transaction.atomic
def enter_number(key: int, typed: str, *, user: Any = None) -> None:
    """For XML that was uploaded elsewhere."""
    from ksef_client.utils.ksef_number import is_valid_ksef_number

    filing, number = _locked(key), "".join(typed.split()).upper()
    if not (number.isascii() and is_valid_ksef_number(number)):
        raise Refusal(_("This is no KSeF number: it has 35 characters, and the last two check the rest."))
    if not number.startswith(filing.invoice.parties["seller"]["nip"]):
        raise Refusal(_("This KSeF number begins with another seller's NIP."))
    if other := Filing._base_manager.filter(number=number).first():
        raise Refusal(_("%(number)s already has this KSeF number.") % {"number": other})
    filing.change(
        state=State.ACCEPTED, number=number, environment=Environment.PRODUCTION, is_released=True, entered_by=user
    )


@transaction.atomic
def queue(key: int) -> None:
    """Sends an invoice from before the connection, or a rejected one again."""
    environment = environment_of(Filing.objects.get(pk=key).seller_id, lock=True)
    filing = _locked(key, to_send=True)
    if not environment:
        raise Refusal(_("This seller is not connected to KSeF."))
    try:
        changes = _renewed_xml(filing, environment)
    except NotIssuable as refusal:
        raise Refusal(say(refusal.reason)) from refusal
    filing.change(state=State.WAITING, attempts=0, error_code=None, error_text="", **changes)


def _renewed_xml(filing: Filing, environment: str) -> dict[str, Any]:
    invoice, changes = filing.invoice, dict[str, Any]()
    firsts = Filing.objects.in_bulk(invoice.cited_keys)
    _check_order(invoice, firsts, environment)
    # Only a verdict on the file itself calls for a new one. Otherwise KSeF may yet turn out to have ours.
    is_faulty = filing.state == State.REJECTED and filing.error_code in (430, 450)
    if is_faulty and filing.is_offline:
        changes["replaces_hash"] = filing.replaces_hash or filing.xml.sha256
    numbers = cited_numbers(invoice, firsts, environment)
    if is_faulty or any(number.encode() not in filing.xml.content for number in numbers.values()):
        changes["xml"] = XmlFile.of(invoice, _checked(papers.load([invoice])[0], numbers, timezone.now()))
        changes["xml"].save()
    return changes
