import base64
import hashlib
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import httpx
import pytest
import time_machine
from cryptography.hazmat.primitives import serialization
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.utils import timezone

from billing.corrections import amending
from billing.documents import issuing, papers
from billing.models import Invoice
from billing.printing import documents
from common.admin.blocks import record_url, url_of
from common.errors import Refusal
from einvoices import connecting, credentials, deadlines, filing, gateway, sending
from einvoices.models import Connection, Filing, Outage, Session
from letters.models import Mail
from tests import world
from tests.einvoices.stand_in import OFFICIAL, TOKEN, key_pair, with_crc

PEM, PKCS8 = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8
FIRST = "FV/ENE/2024/00001"


@pytest.fixture(autouse=True)
def clock():
    with time_machine.travel(datetime(2026, 12, 18, 12, tzinfo=ZoneInfo("Europe/Warsaw"))) as traveller:
        yield traveller


def pem_files(name, password=b""):
    key, certificate = key_pair(name)
    lock = serialization.BestAvailableEncryption(password) if password else serialization.NoEncryption()
    return certificate.public_bytes(PEM), key.private_bytes(PEM, PKCS8, lock)


def connect(**more):
    return connecting.set_up(world.seller(), "production", **{"sign_in": credentials.Credential(token=TOKEN), **more})


def issued(count=3, on="2024-02-05", **customer):
    for _each in range(count):
        world.point({"2024-01-31": 1000}, of=world.customer(**customer))
    return world.bill("2024-01", on)


def rounds(clock, count=2):
    for _each in range(count):
        sending.work(Connection.objects.get().pk)
        clock.shift(timedelta(minutes=16))


def states():
    return list(Filing.objects.order_by("pk").values_list("state", flat=True))


def assert_each_is_in_ksef_once(ksef):
    ours = {each.invoice.number: (each.number, each.xml.sha256) for each in Filing.objects.all()}
    assert ours == {number: (each["number"], each["hash"]) for number, each in ksef.accepted.items()}
    assert set(states()) == {"accepted"}
    assert all(each.number.encode() in each.receipt.content for each in Filing.objects.all())


def test_the_pdf_and_its_mail_wait_for_the_number_and_the_receipt(ksef, clock):
    connect()
    invoice, *_rest = issued(email_invoices=True)
    rounds(clock, 1)
    with pytest.raises(Refusal, match="KSeF"):
        documents.pdf_of(invoice)
    assert (states(), Mail.objects.count()) == (["sent"] * 3, 0)
    rounds(clock, 1)
    assert_each_is_in_ksef_once(ksef)
    assert len(ksef.sessions) == 1
    text, number = world.printed(invoice), ksef.accepted[FIRST]["number"]
    digest = base64.urlsafe_b64encode(hashlib.sha256(invoice.filing.xml.content).digest()).decode().rstrip("=")
    assert f"/invoice/{invoice.seller.nip}/05-02-2024/{digest}" in text.replace(" ", "")
    assert f"przelewu:{FIRST}{number}" in text.replace(" ", "")
    assert f"Tytuł przelewu: {FIRST} {number}" in Mail.objects.get().body


@pytest.mark.parametrize(("on", "offline"), [("2026-12-18", False), ("2026-12-17", True)])
def test_an_invoice_dated_before_today_goes_as_offline(ksef, clock, on, offline):
    connect()
    issued(1, on)
    rounds(clock)
    assert [arrival[2] for arrival in ksef.arrivals] == [offline]


def test_a_future_date_spends_no_number():
    connect()
    assert [each.number for each in issued(1, "2026-12-19")] == [None]


def test_429_is_waited_out_for_as_long_as_it_says(ksef, clock):
    connect()
    issued()
    ksef.mishaps["/sessions/batch"] = 3600
    rounds(clock, 4)  # at 0, 16, 32 and 48 minutes
    assert ksef.requests.count("/sessions/batch") == 1
    rounds(clock)
    assert_each_is_in_ksef_once(ksef)


@pytest.mark.parametrize("mishap", ["lost reply", "lost request"])
def test_a_close_with_no_answer_is_asked_about_and_nothing_goes_twice(ksef, clock, mishap):
    connect()
    issued()
    ksef.mishaps["/close"] = mishap
    rounds(clock, 3)
    assert_each_is_in_ksef_once(ksef)
    assert (len(ksef.sessions), len(ksef.arrivals)) == (1, 3)


def test_a_duplicate_with_our_hash_adopts_the_first_number(ksef, clock):
    connect()
    issued()
    rounds(clock, 1)
    ksef.process(*ksef.sessions)
    Session.objects.update(reference="0" * 36)  # as after a restore from before the sending
    rounds(clock)
    assert len(ksef.arrivals) == 6
    assert_each_is_in_ksef_once(ksef)


def test_a_duplicate_with_another_hash_is_cancelled_and_goes_under_a_new_number(ksef, clock, clerk):
    connect()
    (invoice,) = issued(1)
    foreign = with_crc(f"{invoice.seller.nip}-20260401-0000000000AA")
    ksef.accepted[FIRST] = {"number": foreign, "hash": "A" * 43 + "=", "session": "1" * 36}
    rounds(clock)
    assert (states(), Filing.objects.get().number) == (["rejected"], None)
    assert "do zera" in clerk.get(record_url(invoice)).text
    with transaction.atomic():
        made = amending.cancellation(invoice, "Numer zajęty", reissue=True)
        papers.store(made)
        issuing.issue(made, date(2026, 12, 18)).require_all()
    rounds(clock)
    assert states() == ["void", "void", "accepted"]
    assert set(ksef.accepted) == {FIRST, "FV/ENE/2026/00001"}


def test_a_batch_may_stay_pending_overnight(ksef, clock):
    connect()
    issued()
    ksef.is_slow = True
    rounds(clock)
    clock.shift(timedelta(hours=14))
    rounds(clock)
    assert states() == ["sent"] * 3
    ksef.is_slow = False
    rounds(clock, 1)
    assert_each_is_in_ksef_once(ksef)
    assert len(ksef.sessions) == 1


def test_one_rejection_leaves_the_rest_and_returns_as_a_technical_correction(ksef, clock, clerk):
    connect()
    invoice, *_rest = issued()
    ksef.rejects[FIRST] = 450
    rounds(clock, 3)
    assert states() == ["rejected", "accepted", "accepted"]
    assert "Powód &lt;b&gt;" in clerk.get(record_url(invoice)).text
    assert "Odrzucone" in clerk.get("/").text
    rejected = Filing.objects.get(invoice=invoice)
    clerk.post(record_url(rejected, "send"))
    rounds(clock)
    assert_each_is_in_ksef_once(ksef)
    assert ksef.arrivals[-1][2:] == (True, rejected.xml.sha256)
    assert clerk.get(record_url(rejected, "upo")).content.count(b"<Dokument>") == 1


def test_a_fault_of_ksefs_own_is_retried_with_the_same_bytes(ksef, clock):
    connect()
    issued(1)
    ksef.rejects[FIRST] = 550
    rounds(clock, 3)
    assert_each_is_in_ksef_once(ksef)
    assert ksef.arrivals[0] == ksef.arrivals[1]


@pytest.mark.parametrize("at", ["/close", "/invoices"])
def test_an_expired_sign_in_is_renewed_on_the_spot(ksef, clock, at):
    connect()
    issued()
    ksef.mishaps[at] = "expiry"
    rounds(clock)
    assert ksef.requests.count("/auth/token/redeem") == 3
    assert_each_is_in_ksef_once(ksef)


class Killed(BaseException):
    pass


@pytest.mark.parametrize("technical", [False, True])
def test_a_worker_killed_before_or_after_any_request_loses_nothing(ksef, clock, monkeypatch, technical):
    connect()
    invoice, *_rest = issued()
    if technical:
        ksef.rejects[FIRST] = 450
        rounds(clock)
        filing.queue(invoice.pk)
    accepted, left = dict(ksef.accepted), [0]

    def mortal(act):
        def acting(*arguments, **named):
            for is_after in (False, True):
                result = act(*arguments, **named) if is_after else None
                left[0] -= 1
                if left[0] == 0:
                    raise Killed
            return result

        return acting

    monkeypatch.setattr(httpx.Client, "request", mortal(httpx.Client.request))
    monkeypatch.setattr(ksef, "request", mortal(ksef.request))
    monkeypatch.setattr(
        httpx, "Client", lambda real=httpx.Client, **named: real(**{**named, "verify": False})
    )  # loading certificates is slow
    for step in range(1, 100):
        left[0], ksef.accepted, ksef.arrivals = step, dict(accepted), []
        with transaction.atomic():
            try:
                rounds(clock)
                break
            except Killed:
                Connection.objects.update(claimed_until=timezone.now() + sending.CLAIM)  # the dead release nothing
            rounds(clock, 4)
            assert_each_is_in_ksef_once(ksef)
            assert len(ksef.arrivals) == (1 if technical else 3)
            transaction.set_rollback(True)
    assert 30 < step < 99


def test_a_correction_waits_for_the_first_invoices_number_and_cites_it(ksef, clock):
    connect()
    (invoice,) = issued(1)
    world.read(invoice.customer.points.get(), {"2024-01-31": 900})
    with pytest.raises(Refusal, match=FIRST), transaction.atomic():
        world.correct()
    rounds(clock)
    (correction,) = world.correct()
    rounds(clock)
    assert_each_is_in_ksef_once(ksef)
    first = ksef.accepted[FIRST]["number"]
    assert f"<NrKSeFFaKorygowanej>{first}<".encode() in Filing.objects.get(invoice=correction).xml.content
    assert first in world.printed(correction).replace(" ", "")


def test_in_an_announced_failure_the_pdf_goes_first_with_both_codes(ksef, clock):
    connect(offline_key=credentials.from_files(*pem_files("offline"), ""))
    (invoice,) = issued(1, "2026-12-18")
    Outage.objects.create(first_day=date(2026, 12, 18))
    ksef.mishaps["/auth/challenge"] = "lost request"
    rounds(clock, 1)
    text = world.printed(invoice)
    assert "OFFLINE" in text and "CERTYFIKAT" in text
    rounds(clock)
    assert_each_is_in_ksef_once(ksef)
    assert ksef.arrivals[0][2] is True


@pytest.mark.parametrize(
    ("issue_date", "outage", "due"),
    [
        ("2026-12-18", None, "2026-12-21"),
        ("2026-12-23", None, "2026-12-28"),
        ("2026-12-01", ("2026-12-02", "2026-12-03"), "2026-12-14"),
        ("2026-12-01", ("2026-12-03", "2026-12-04"), "2026-12-02"),
        ("2026-12-04", ("2026-12-02", "2026-12-03"), "2026-12-07"),
        ("2026-12-01", ("2026-12-01", None), None),
    ],
)
def test_the_deadline_is_the_next_working_day_or_seven_after_a_failure(issue_date, outage, due):
    outages = [Outage(first_day=world.day(outage[0]), last_day=outage[1] and world.day(outage[1]))] if outage else []
    assert deadlines.deadline_for(world.day(issue_date), outages) == (due and world.day(due))


def test_an_administrator_connects_by_certificate_and_no_secret_is_shown_or_stored_plain(ksef, signed_in):
    client, address = signed_in("administrator"), url_of(Connection, "set_up", seller=world.seller().pk)
    certificate, key = pem_files("seller", b"tajne")

    def post(**typed):
        files = {"certificate": SimpleUploadedFile("a.crt", certificate), "key": SimpleUploadedFile("a.key", key)}
        return client.post(address, {"environment": "production", "password": "tajne", **files, **typed}, follow=True)

    assert "Potwierdź" in post().text
    assert "hasło" in post(confirmed="on", password="inne").text
    assert not Connection.objects.exists()
    page = post(confirmed="on").text
    connection = Connection.objects.get()
    assert "PRIVATE" not in page + connection.sign_in and "tajne" not in page
    client.post(record_url(connection, "check_sign_in"))
    assert "/auth/xades-signature" in ksef.requests
    assert Connection.objects.get().worked_at


def test_a_wrong_token_is_reported_without_the_token():
    with pytest.raises(Refusal, match="450") as refusal:
        connecting.check(connect(sign_in=credentials.Credential(token="wrong-secret")))
    assert "wrong-secret" not in f"{refusal.value} {Connection.objects.get().problem}"


def test_what_waited_for_a_trial_system_does_not_slip_into_production(ksef, clock):
    connecting.set_up(world.seller(), "test", sign_in=credentials.Credential(token=TOKEN))
    issued(1)
    connect()
    rounds(clock)
    assert (states(), ksef.requests) == (["outside"], [])


def test_a_seller_that_is_not_connected_enters_the_number_and_payments_find_it(clerk):
    (invoice,) = issued(1)
    number = with_crc(f"{invoice.seller.nip}-20260401-0100001AF629")
    assert with_crc("5265877635-20250826-0100001AF629").endswith("-AF")
    assert FIRST in world.printed(invoice)
    for wrong in (number[:-3] + "0-00", "5265877635-20250826-0100001AF629-AF"):
        assert clerk.post(record_url(invoice.filing, "enter_number"), {"number": wrong}).status_code == 200
    clerk.post(record_url(invoice.filing, "enter_number"), {"number": f" {number.lower()}"})
    assert filing.invoices_numbered([number]) == {number: Invoice.objects.get().pk}
    assert number in world.command("export_data", "vat_register", "--format", "csv")[0]


@pytest.mark.skipif(not OFFICIAL.exists(), reason="the Ministry's files are not here")
def test_the_ministrys_sample_receipt_is_read():
    found = gateway.hashes_in((OFFICIAL / "upo" / "upo-sesja-kontekst-id-nip.xml").read_bytes())
    assert found and all(len(number) == 35 and len(base64.b64decode(digest)) == 32 for number, digest in found.items())
