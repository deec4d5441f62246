from datetime import timedelta

import pytest
from django.utils import timezone

from billing.printing import documents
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
