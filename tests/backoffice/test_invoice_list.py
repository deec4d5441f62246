"""What is paid of each invoice, and what is done to many at once. 1000 m³ cost 1783.45 zł, due on 19.02.2024."""

import io
import json

import openpyxl
import pytest

from billing.models import DebitNote, Invoice
from customers.models import Contact, Reading
from einvoices.models import Connection, Filing
from letters.models import Letter, Mail
from payments.models import Payment, Unpaid
from tests import world
from tests.browsing import submit, words
from tests.world import bill, day, point

pytestmark = pytest.mark.django_db
JANUARY = {"2024-01-31": 1000}


def pay(**amounts):
    rows = (f"W-{code},{code},2024-02-10,{amount}" for code, amount in amounts.items())
    world.imported("payments", "code,customer,date,amount", *rows)


@pytest.fixture
def three():
    for _each in range(3):
        point(JANUARY, of=world.customer(email_invoices=True))
    bill("2024-01", "2024-02-05")
    pay(K1="1783.45", K2="783.45")


def states(as_of):
    rows = json.loads(world.command("export_data", "invoices", "--as-of", as_of)[0])
    return [(row["payment_state"], row["outstanding"]) for row in rows]


def act(client, action, query=""):
    chosen = {"action": action, "_selected_action": [each.pk for each in Invoice.objects.all()], "index": 0}
    return client.post(f"/billing/invoice/{query}", chosen, follow=True)


def test_the_export_gives_the_state_of_its_day(three):
    point(JANUARY), bill("2024-01")
    assert states("2024-02-01") == states("2024-02-09") == [("unpaid", "1783.45")] * 3 + [(None, None)]
    assert states("2024-02-19")[:3] == [("paid", "0.00"), ("partly_paid", "1000.00"), ("unpaid", "1783.45")]
    assert states("2024-02-20")[:3] == [("paid", "0.00"), ("overdue", "1000.00"), ("overdue", "1783.45")]


@pytest.mark.parametrize(
    ("paid", "state", "said", "unsaid"),
    [
        (None, ("unpaid", "1606.34"), "Zmniejszenie należności 177,11 zł", "adpłata"),
        (
            "1700",
            ("paid", "0.00"),
            "83,45 zł odejmujemy od Państwa niezapłaconych należności. Pozostałe 93,66 zł",
            "Nadpłata",
        ),
        ("1783.45", ("paid", "0.00"), "Nadpłata 177,11 zł", "Zmniejszenie"),
    ],
)
def test_a_correction_is_an_overpayment_only_as_far_as_the_invoice_was_paid(paid, state, said, unsaid):
    point(JANUARY), bill("2024-01", "2024-02-05")
    if paid:
        pay(K1=paid)
    world.change(Reading.objects.get(), value=900)
    text = world.printed(world.correct("2024-02-12")[0])
    assert (said in text, unsaid in text, states("2024-02-13")[0]) == (True, False, state)


@pytest.mark.parametrize(
    ("query", "totals"),
    [
        ("", "5 350,35 zł Rozliczone 2 566,90 zł Pozostało 2 783,45 zł Po terminie 2 783,45 zł"),
        ("?payment=paid&month=2024-02", "1 783,45 zł Rozliczone 1 783,45 zł Pozostało 0,00 zł"),
        ("?payment=overdue&delivery=none", "3 566,90 zł Rozliczone 783,45 zł"),
        ("?month=2024-03", "0,00 zł"),
    ],
)
def test_the_totals_follow_the_filters(three, clerk, query, totals):
    assert f"Wystawione brutto{totals}".replace(" ", "") in words(clerk.get(f"/billing/invoice/{query}")).replace(
        " ", ""
    )


def test_verify_finds_a_wrong_amount_left(three):
    assert world.faults() == []
    Unpaid.objects.filter(customer__code="K2").update(left=1)
    assert ["K2" in fault for fault in world.faults()] == [True]


@pytest.mark.parametrize(("name", "cells"), [("readable", {"faktura", "zapłacona"}), ("xlsx", {"invoice", "paid"})])
def test_a_workbook_has_words_or_codes(three, clerk, name, cells):
    content = clerk.get("/billing/invoice/export/", {"format": name}).content
    assert cells <= set(list(openpyxl.load_workbook(io.BytesIO(content)).active.values)[1])


def test_reminders_are_confirmed_first_and_spare_whoever_may_have_paid(three, clerk):
    Payment.objects.create(code="X", seller=world.seller(), date=day("2024-03-01"), amount="1783.45", title="gaz")
    asked = act(clerk, "remind")
    assert ("Na przypisanie czeka wpłata" in words(asked), Letter.objects.count()) == (True, 0)
    assert dict(asked.context["blocks"][1].items) == {
        "Ile": "1",
        "Na kwotę": "1\xa0000,00\xa0zł",
        "W tym e-mailem": "1",
    }
    submit(clerk, asked)
    assert Letter.objects.get().customer.code == "K2"


def test_a_question_is_asked_again_if_its_amounts_have_changed(three, clerk):
    asked = act(clerk, "charge_interest")
    pay(K3="100")
    asked = submit(clerk, asked)
    assert not DebitNote.objects.exists()
    submit(clerk, asked)
    assert sorted(DebitNote.objects.values_list("customer__code", flat=True)) == ["K2", "K3"]


def test_mail_in_bulk_is_confirmed_first_and_reaches_a_contact_who_gets_copies(three, clerk):
    owner = Invoice.objects.get(customer__code="K3").customer
    Contact.objects.create(customer=owner, name="Księgowość", email="k@example.com", gets_copies=True)
    Contact.objects.create(customer=owner, name="Kotłownia", email="nie@example.com")
    asked = act(clerk, "mail_selected", "?payment=overdue")
    assert not Mail.objects.exists()
    submit(clerk, asked)
    assert sorted(Mail.objects.values_list("to", flat=True)) == ["k2@example.com", "k3@example.com", "k@example.com"]


def test_a_duplicate_is_marked_and_goes_to_the_address_for_letters(clerk):
    point(JANUARY, of=world.customer(post_street="skr. poczt. 5", post_postal_code="00-950", post_city="Warszawa"))
    (invoice,) = bill("2024-01", "2024-02-05")
    copy = world.text_of(clerk.get(f"/billing/invoice/{invoice.pk}/duplicate/").content)
    assert [each in copy for each in ("DUPLIKAT z dnia", "1 783,45 zł", "00-950 Warszawa", "90-001 Łódź")] == [True] * 4
    assert "DUPLIKAT" not in world.printed(invoice)


def test_sending_to_ksef_in_bulk_is_confirmed_first(three, clerk):
    Connection.objects.create(seller=world.seller(), environment="test")
    asked = act(clerk, "send_to_ksef")
    assert ("5 350,35 zł" in words(asked), Filing.objects.filter(state="waiting").count()) == (True, 0)
    submit(clerk, asked)
    assert Filing.objects.filter(state="waiting").count() == 3
