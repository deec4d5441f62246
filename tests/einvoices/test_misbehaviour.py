"""Only KSeF's verdict changes an invoice's fate, and one fault holds up nothing else."""

from datetime import date, timedelta

import pytest
from django.db import transaction
from huey.contrib.djhuey import HUEY

from billing.corrections import amending
from billing.documents import issuing, papers
from billing.printing import documents
from common.admin.blocks import record_url, url_of
from common.errors import Refusal
from einvoices import connecting, credentials, deadlines, filing, gateway, sending
from einvoices.models import Connection, Filing, Outage, Session
from einvoices.tasks import talk_to_ksef
from letters.tasks import retry_mail, send_mail
from tests import world
from tests.browsing import words
from tests.einvoices import test_sending
from tests.einvoices.stand_in import TOKEN
from tests.einvoices.test_sending import FIRST, assert_each_is_in_ksef_once, connect, issued, pem_files, rounds, states

clock = test_sending.clock
HTML = 200, b"<!DOCTYPE html><html><body><p>Przerwa techniczna<br></body></html>"


def cancel(invoice):
    with transaction.atomic():
        made = amending.cancellation(invoice, "Błąd", reissue=True)
        papers.store(made)
        issuing.issue(made, date(2026, 12, 18)).require_all()


@pytest.mark.parametrize("answer", [21405, (403, None), (500, None), HTML], ids=str)
def test_a_failed_status_query_keeps_the_invoice_sent(ksef, clock, clerk, answer):
    connect()
    issued(1)
    rounds(clock, 1)
    ksef.broken[next(iter(ksef.sessions))] = ksef.refusal(answer) if isinstance(answer, int) else answer
    rounds(clock, 6)
    assert (states(), len(ksef.sessions)) == (["sent"], 1)
    assert "Kłopot z KSeF" in words(clerk.get("/"))
    ksef.broken.clear()
    rounds(clock, 1)
    assert_each_is_in_ksef_once(ksef)
    assert Connection.objects.get().problem is None


@pytest.mark.parametrize(("answer", "said"), [(21178, "21178 Odmowa"), (HTML, "zamiast potwierdzenia")], ids=str)
def test_a_session_with_no_readable_receipt_holds_up_no_other(ksef, clock, clerk, answer, said):
    connect()
    issued(1)
    rounds(clock, 1)
    ksef.broken[f"/upo/{next(iter(ksef.sessions))}"] = ksef.refusal(answer) if isinstance(answer, int) else answer
    issued(1)
    rounds(clock)
    assert states() == ["sent", "accepted"]
    assert said in words(clerk.get(url_of(Filing)))


def test_an_unexpected_fault_of_one_seller_is_shown_and_not_raised(monkeypatch, clerk):
    connection = connect()
    issued(1)
    monkeypatch.setattr(gateway.Gateway, "open_batch", lambda *arguments, **named: {}["secret"])
    sending.work(connection.pk)
    assert "nieoczekiwany błąd" in words(clerk.get(url_of(Filing)))


def test_an_invoice_that_ksef_never_judged_is_not_cancelled_in_our_books_alone(ksef, clock):
    connect()
    (invoice,) = issued(1)
    for _round in range(6):  # the first only sends
        ksef.rejects[FIRST] = 550
        rounds(clock, 1)
    assert states() == ["rejected"]
    with pytest.raises(Refusal, match=FIRST):
        cancel(invoice)


@pytest.mark.parametrize("by_clerk", [False, True])
def test_a_duplicate_with_no_receipt_stays_sent_until_it_is_known(ksef, clock, clerk, by_clerk):
    connect()
    (invoice,) = issued(1)
    rounds(clock, 1)
    ksef.process(first := next(iter(ksef.sessions)))
    Session.objects.update(reference="0" * 36)
    ksef.broken = {f"/upo/{first}": ksef.refusal(21178), "/upo": ksef.refusal(21178)}
    rounds(clock, 3)
    assert (states(), "Wpisz numer KSeF" in words(clerk.get(record_url(invoice)))) == (["sent"], True)
    with pytest.raises(Refusal, match=FIRST):
        cancel(invoice)
    if by_clerk:
        filing.enter_number(invoice.pk, ksef.accepted[FIRST]["number"])
    else:
        ksef.broken.clear()
    rounds(clock, 1)
    assert (Filing.objects.get().number, Connection.objects.get().problem) == (ksef.accepted[FIRST]["number"], None)


@pytest.mark.parametrize(("on", "waits"), [("2026-04-01", True), ("2026-03-31", False)])
def test_a_correction_waits_for_an_invoice_from_before_the_connection_if_that_is_due(ksef, clock, on, waits):
    (invoice,) = issued(1, on)
    connect()
    world.read(invoice.customer.points.get(), {"2024-01-31": 900})
    if waits:
        with pytest.raises(Refusal, match=invoice.number), transaction.atomic():
            world.correct("2026-12-18")
        filing.queue(invoice.pk)
        rounds(clock)
    (correction,) = world.correct("2026-12-18")
    assert (b"<NrKSeFN>" not in correction.filing.xml.content) == waits


def test_only_a_valid_certificate_of_type_offline_releases_a_pdf(ksef, clock, clerk):
    with pytest.raises(Refusal, match="typu Offline"):
        connect(offline_key=credentials.from_files(*pem_files("seller"), ""))
    sign_in, offline_key = (credentials.from_files(*pem_files(name), "") for name in ("seller", "offline"))
    connection = connect(sign_in=sign_in, offline_key=offline_key)
    (invoice,) = issued(1, "2026-12-18")
    assert [credentials.end_soon(connection, date(2098, 12, day)) for day in (1, 2)] == [False, True]
    Outage.objects.create(first_day=date(2026, 12, 18))
    clock.shift(timedelta(days=27_000))  # past 2099-01-01, when both certificates end
    deadlines.hand_over_in_outage(connection, date(2100, 1, 1))
    with pytest.raises(Refusal, match="KSeF"):
        documents.pdf_of(invoice)


def test_the_dashboard_warns_before_tokens_end(clerk):
    connecting.set_up(world.seller(), "production", sign_in=credentials.Credential(token=TOKEN))
    assert "do odnowienia" in words(clerk.get("/"))


@pytest.mark.parametrize(
    ("kind", "due"), [("unavailable", date(2026, 12, 4)), ("failure", date(2026, 12, 14)), ("total", None)]
)
def test_each_kind_of_outage_has_its_deadline(kind, due):
    outage = Outage(kind=kind, first_day=date(2026, 12, 1), last_day=date(2026, 12, 3))
    assert deadlines.deadline_for(date(2026, 12, 1), [outage]) == due


def test_an_invoice_of_a_total_failure_is_never_sent_and_has_no_codes(ksef, clock):
    connect()
    Outage.objects.create(kind="total", first_day=date(2026, 12, 17), last_day=date(2026, 12, 17))
    invoice = issued(1, "2026-12-17")[0]
    issued(1, "2026-12-18")
    rounds(clock)
    assert (states(), len(ksef.arrivals), world.faults()) == (["exempt", "accepted"], 1, [])
    assert "KSeF" not in world.printed(invoice)


def test_ksef_goes_before_mail_that_was_queued_earlier():
    HUEY.flush()
    for task in (send_mail, retry_mail, talk_to_ksef):
        HUEY.enqueue(task.s())
    assert [HUEY.dequeue().name for _ in range(3)] == ["talk_to_ksef", "send_mail", "retry_mail"]
