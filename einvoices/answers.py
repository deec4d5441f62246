"""Learning what became of a session, and of each invoice in it."""

import logging
from contextlib import suppress
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from common.db import bulk
from common.polish.phrases import Phrase, phrase
from einvoices.filing import DUPLICATE
from einvoices.gateway import BadAnswer, Declined, Gateway, Status, Trouble, Verdict, hashes_in
from einvoices.models import Filing, Receipt, Session

logger = logging.getLogger(__name__)
State = Filing.State
MOST_ATTEMPTS = 5
_OPEN, _SUCCESS, _NONE_VALID = 100, 200, 445
_NO_SUCH_SESSION = 21173
_NOT_ITS_FAULT = (405, 435, 500, 550)
_LONGEST_PAUSE = timedelta(minutes=15)
_CHANGED = ("state", "number", "receipt", "is_released", "attempts", "error_code", "error_text")


def ask(gateway: Gateway, session: Session) -> None:
    """A fault of this one session is noted on it, and holds up nothing else."""
    try:
        _ask(gateway, session)
    except BadAnswer as trouble:
        _ask_later(session, trouble.reason)
    except Trouble:
        raise
    except Exception:
        logger.exception("KSeF's answer about session %s could not be read", session.reference)
        _ask_later(session, phrase("KSeF's answer could not be read. The log has the details."))


def _ask(gateway: Gateway, session: Session) -> None:
    try:
        status = gateway.status(session.reference)
    except Declined as declined:
        if _NO_SUCH_SESSION not in declined.codes:
            raise
        # Sending again is safe: what KSeF has comes back as a duplicate.
        return _settle(session, Status(0, ""), {}, {})
    if status.code == _OPEN:  # the worker died, or its close never arrived
        with suppress(Declined):
            gateway.close(session.reference, is_batch=session.is_batch)
            return _ask_later(session)
        status = gateway.status(session.reference)
        if status.code == _OPEN:  # it cannot be closed, so nothing in it will be taken
            return _settle(session, status, {}, {})
    if status.code < _SUCCESS:
        return _ask_later(session)
    has_verdicts = status.code in (_SUCCESS, _NONE_VALID)
    verdicts = {each.sha256: each for each in gateway.verdicts(session.reference)} if has_verdicts else {}
    receipts: dict[tuple[str, str], Receipt] = {}
    for page in status.receipts:
        receipts |= _by_invoice(gateway.session_receipt(session.reference, page))
    if any(
        each.code < _SUCCESS or (each.code == _SUCCESS and (each.number, each.sha256) not in receipts)
        for each in verdicts.values()
    ):
        return _ask_later(session)
    # A session's receipt is fetched once for all its duplicates: one request each would soon meet the limit.
    for original in {each.original_session for each in verdicts.values() if each.code == DUPLICATE} - {""}:
        with suppress(BadAnswer):
            for page in gateway.status(original).receipts:
                receipts |= _by_invoice(gateway.session_receipt(original, page))
    known = {number for number, _sha256 in receipts}
    for each in verdicts.values():
        if each.code == DUPLICATE and each.original_session and each.original_number not in known:
            with suppress(BadAnswer):
                receipts |= _by_invoice(gateway.invoice_receipt(each.original_session, each.original_number))
    return _settle(session, status, verdicts, receipts)


def _by_invoice(content: bytes) -> dict[tuple[str, str], Receipt]:
    return dict.fromkeys(hashes_in(content).items(), Receipt.of(content))


def _ask_later(session: Session, problem: Phrase | None = None) -> None:
    now = timezone.now()
    Session.objects.filter(pk=session.pk).update(
        ask_at=now + min((now - session.opened_at) / 4, _LONGEST_PAUSE), problem=problem and problem.to_json()
    )


@transaction.atomic
def _settle(
    session: Session, status: Status, verdicts: dict[str, Verdict], receipts: dict[tuple[str, str], Receipt]
) -> None:
    sent = session.filings.filter(state=State.SENT).select_for_update(of=["self"])
    filings = list(sent.select_related("xml").defer("xml__packed"))
    seen = {number for number, _sha256 in receipts}
    for filing in filings:
        verdict = verdicts.get(filing.xml.sha256)
        number = verdict.number or verdict.original_number if verdict else ""
        # A receipt for this number with our hash is the proof, also for a duplicate.
        if receipt := receipts.get((number, filing.xml.sha256)):
            if receipt.pk is None:
                receipt.save()
            filing.state, filing.number, filing.receipt, filing.is_released = State.ACCEPTED, number, receipt, True
            filing.error_code, filing.error_text = None, ""
        elif verdict and verdict.code == DUPLICATE and number not in seen:
            filing.error_code, filing.error_text = DUPLICATE, f"{verdict.text} {number}".strip()  # it may be ours
        elif verdict and verdict.code not in _NOT_ITS_FAULT:
            filing.state, filing.error_code = State.REJECTED, verdict.code
            filing.error_text = f"{verdict.text} {verdict.original_number}".strip()
        else:
            filing.attempts += 1
            filing.state = State.WAITING if filing.attempts < MOST_ATTEMPTS else State.REJECTED
            filing.error_code, filing.error_text = None, (verdict or status).text
    bulk.update_rows(filings, _CHANGED)
    if doubtful := next((filing for filing in filings if filing.state == State.SENT), None):
        problem = phrase(
            "KSeF already has %(number)s, and gives no receipt that shows whether it is ours.", number=str(doubtful)
        )
        _ask_later(session, problem)
    else:
        Session.objects.filter(pk=session.pk).update(ask_at=None, problem=None)
