import errno
from datetime import timedelta

import pytest
from django.core.files.storage import FileSystemStorage, default_storage
from django.utils import timezone

from backoffice.month_end import month_end_of
from billing.printing import documents
from common.admin.blocks import record_url
from letters import outbox, sending
from letters.models import Mail
from tests import world
from tests.browsing import words
from tests.world import bill, point

pytestmark = pytest.mark.django_db


@pytest.fixture
def invoice():
    world.seller(email="biuro@example.com", name="Gaz, „Żar”\nBcc: obcy@example.com")
    point({"2024-01-31": 1000}, of=world.customer(email_invoices=True)), point({"2024-01-31": 1000})
    issued = bill("2024-01", "2024-02-05")
    for _ in range(2):
        documents.make_pdfs([each.pk for each in issued])
    return issued[0]


def send(minutes_later=0):
    sending.send_due(timezone.now() + timedelta(minutes=minutes_later))
    return Mail.objects.get().state


def test_an_invoice_goes_once_with_its_pdf_and_only_to_a_customer_who_agreed(invoice, mail_server):
    assert (send(), send(60)) == ("sent", "sent")
    (message,) = mail_server.received
    assert (message["To"], message["Subject"], message["Bcc"]) == (
        "k1@example.com",
        "Faktura VAT FV/GAZ/2024/00001",
        None,
    )
    assert [each.addr_spec for each in message["From"].addresses] == ["biuro@example.com"]
    assert next(message.iter_attachments()).get_content() == documents.pdf_of(invoice)


def test_while_the_server_is_down_mail_waits_and_then_goes_once(invoice, mail_server):
    mail_server.stop()
    assert (send(), send(), Mail.objects.get().attempts) == ("waiting", "waiting", 1)
    mail_server.start()
    assert (send(2), len(mail_server.received)) == ("sent", 1)


def test_a_server_that_stays_down_is_given_up_on_visibly(invoice, mail_server, clerk):
    mail_server.stop()
    assert [send(hours * 7 * 60) for hours in range(sending.MAX_ATTEMPTS)][-2:] == ["waiting", "failed"]
    assert "niedoręczona" in words(clerk.get("/letters/mail/"))


@pytest.mark.parametrize(("reply", "state"), [("451 Try later", "waiting"), ("550 No such user", "failed")])
def test_a_refusal_is_tried_again_only_if_it_is_temporary(invoice, mail_server, reply, state):
    mail_server.reply = reply
    assert send() == state
    assert reply[4:] in Mail.objects.get().error


def test_a_mail_that_may_have_gone_is_not_sent_again_until_a_person_says_so(invoice, mail_server):
    mail_server.hangs_up = True
    assert send() == "unsure"
    mail_server.hangs_up = False
    assert (send(600), len(mail_server.received)) == ("unsure", 1)
    outbox.try_again(Mail.objects.all())
    assert send() == "sent"
    assert len({message["Message-ID"] for message in mail_server.received}) == 1


def test_a_mail_whose_worker_died_is_not_sent_again(invoice, mail_server):
    Mail.objects.update(state="sending")
    assert (send(), send(16), mail_server.received) == ("sending", "unsure", [])


def test_with_no_server_mail_waits_and_the_screen_says_so(invoice, clerk):
    assert send() == "waiting"
    assert "EMAIL_URL" in words(clerk.get("/letters/mail/"))


def queue_from(sender, count):
    letters = [Mail(key=f"{sender}{key}", reply_to=sender, to="k@example.com", body="a") for key in range(count)]
    outbox.queue(letters)


def test_after_a_failed_connection_all_mail_pauses(mail_server, clerk, monkeypatch):
    mail_server.stop()
    queue_from("a@example.com", 120)
    connections, connect = [], sending.get_connection
    monkeypatch.setattr(sending, "get_connection", lambda: connections.append(1) or connect())
    now = timezone.now()
    assert ([sending.send_due(now) for _ in range(3)], len(connections)) == ([0, 0, 0], 1)
    assert "Serwer pocztowy nie odpowiada" in words(clerk.get("/letters/mail/"))
    mail_server.start()
    assert [sending.send_due(now + timedelta(minutes=2)) for _ in range(3)] == [50, 50, 20]
    assert "nie odpowiada" not in words(clerk.get("/letters/mail/"))


def test_a_refused_sender_is_paused_and_its_mail_waits_while_others_go(mail_server, clerk):
    mail_server.refused_senders = {"a@example.com"}
    queue_from("a@example.com", 3), queue_from("b@example.com", 1)
    now = timezone.now()
    sending.send_due(now), sending.send_due(now + timedelta(minutes=10))
    assert mail_server.senders == ["a@example.com", "b@example.com"]
    assert list(Mail.objects.order_by("pk").values_list("state", "attempts")) == [*[("waiting", 0)] * 3, ("sent", 1)]
    assert "odrzuca nadawcę a@example.com" in words(clerk.get("/letters/mail/"))
    assert "Poczta wstrzymana" in words(clerk.get("/"))
    mail_server.refused_senders = set()
    sending.send_due(now + timedelta(minutes=31))
    assert len(mail_server.received) == 4


def test_a_lost_pdf_is_made_again_for_its_mail_and_that_is_recorded(invoice, mail_server, clerk):
    before = world.printed(invoice)
    default_storage.delete(invoice.pdf.name)
    assert send() == "sent"
    assert world.text_of(next(mail_server.received[0].iter_attachments()).get_content()) == before
    default_storage.delete(invoice.pdf.name)
    assert world.text_of(clerk.get(record_url(invoice, "pdf")).content) == before
    assert (invoice.pdf.remakes.count(), world.faults()) == (2, [])
    assert "utworzono go ponownie" in words(clerk.get(record_url(invoice)))


def test_while_storage_is_down_pages_say_so_and_mail_waits_as_long_as_it_takes(
    invoice, mail_server, clerk, monkeypatch
):
    def down(*arguments):
        raise OSError(errno.EIO, "Input/output error")

    with monkeypatch.context() as patch:
        patch.setattr(FileSystemStorage, "open", down)
        page = clerk.get(record_url(invoice, "pdf"))
        assert (page.status_code, "Magazyn dokumentów" in page.text) == (503, True)
        assert {send(hours * 7 * 60) for hours in range(sending.MAX_ATTEMPTS + 1)} == {"waiting"}
    assert send(10_000) == "sent"


def test_delivery_is_not_done_while_an_e_mail_waits_for_its_pdf():
    point({"2024-01-31": 1000}, of=world.customer(email_invoices=True))
    (invoice,) = bill("2024-01", "2024-02-05")
    assert month_end_of(invoice.seller, world.day("2024-01-01")).steps[-1].state == "todo"
