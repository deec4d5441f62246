"""The list of debts and the dashboard's total say what the customers' accounts say."""

from datetime import datetime, time
from decimal import Decimal

import pytest
import time_machine
from hypothesis import given, settings
from hypothesis import strategies as st

from common.admin.blocks import badge
from common.days import DAY, WARSAW
from common.db import bulk
from common.money import total
from payments import booking, debtors
from payments.accounts import account_of
from payments.models import LedgerEntry, Overdue, Payment
from payments.summaries import Debts
from tests import world
from tests.billing.test_histories import undone_afterwards
from tests.browsing import words
from tests.payments.test_ledger import owing, pay
from tests.world import day

pytestmark = pytest.mark.django_db

DEBTS = "/payments/ledgerentry/debtors/"


def on(date):
    return time_machine.travel(datetime.combine(date, time(12), WARSAW))


def debt(customer, amount, due, *, kind="opening", number="NOWA/2"):
    values = {"kind": kind, "number": number, "date": day("2024-02-01"), "due_date": day(due)}
    return LedgerEntry.objects.create(customer=customer, amount=Decimal(amount), **values)


def listed(client):
    return [(words_in(row[0]), row[-1]) for row in client.get(DEBTS).context["blocks"][0].rows]


def words_in(link):
    return link.partition("(")[2].partition(")")[0]


def test_paying_a_newer_invoice_by_name_leaves_the_older_one_overdue_everywhere(signed_in):
    with on(day("2024-02-10")):
        clerk, customer = signed_in("clerk"), owing(300, "2024-01-15")
        owing(200, "2024-01-20")
        debt(customer, 500, "2024-02-20")
        pay(customer, "2024-02-05", 500, "NOWA/2")
        assert listed(clerk) == [("K1", "300,00\xa0zł"), ("K2", "200,00\xa0zł")]
        facts = clerk.get(f"/payments/ledgerentry/account/?customer={customer.pk}").context["blocks"][0]
        assert facts.items[2][1] == badge("300,00\xa0zł", "bad")
        assert "500,00 zł" in words(clerk.get("/"))


def test_a_debt_becomes_overdue_the_day_after_its_due_date_with_nothing_booked():
    with on(day("2024-02-10")):
        customer = owing(300, "2024-01-15")
        debt(customer, 500, "2024-02-20")
        pay(customer, "2024-02-05", 100)
    assert [debtors.total_overdue(day(each)) for each in ("2024-02-20", "2024-02-21")] == [200, 700]


def test_a_payment_goes_to_the_principal_and_leaves_an_older_interest_note_overdue():
    with on(day("2024-02-10")):
        customer = world.customer()
        debt(customer, 40, "2024-02-02", kind="interest_note", number="NO/1")
        debt(customer, 500, "2024-02-20")
        pay(customer, "2024-02-05", 500)
    assert debtors.total_overdue(day("2024-02-10")) == 40


def test_a_payment_takes_a_customer_off_the_list_and_undoing_it_puts_them_back(clerk):
    pay(owing(300, "2024-01-15"), "2024-02-05", 300)
    assert listed(clerk) == []
    booking.undo(Payment.objects.get(), user=None)
    assert listed(clerk) == [("K1", "300,00\xa0zł")]


def test_an_issued_invoice_is_on_the_list_once_it_is_due():
    world.point({"2024-01-31": 1000})
    with on(day("2026-02-05")):
        (invoice,) = world.bill("2024-01", "2026-02-05")
    assert [debtors.total_overdue(day(each)) for each in ("2026-02-19", "2026-02-20")] == [0, invoice.gross]


def test_a_user_sees_only_the_debts_of_their_own_sellers(signed_in):
    ours = owing(300, "2024-01-15")
    owing(200, "2024-01-15", tariff="efengaz")
    assert listed(signed_in("clerk", sellers=[ours.seller])) == [("K1", "300,00\xa0zł")]


def test_a_customer_whose_stored_debt_is_wrong_is_named():
    owing(300, "2024-01-15")
    wrong = owing(200, "2024-01-15")
    Overdue.objects.filter(customer=wrong).update(amount=Decimal(199))
    assert list(Debts().wrong_places()) == ["K2"]


ENTRY = st.tuples(
    st.sampled_from(["invoice", "invoice", "interest_note", "payment", "payment", "correction", "reversal"]),
    st.integers(-6, 2),  # its date, from today
    st.integers(0, 8),  # days to pay
    st.sampled_from([100, 100, 200, 250]),
    st.none() | st.integers(0, 9),  # the earlier entry that it names
)


@settings(max_examples=150)
@given(st.lists(st.lists(ENTRY, min_size=1, max_size=2), min_size=1, max_size=6))
def test_whatever_is_booked_the_stored_amount_is_the_accounts_on_every_day_to_come(bookings):
    with undone_afterwards():
        customer, today, stored = world.customer(), day("2024-03-01"), []
        for booked in bookings:
            today += 3 * DAY
            added = []
            for kind, back, term, amount, place in booked:
                entry = LedgerEntry(customer=customer, kind=kind, date=today + back * DAY, amount=Decimal(-amount))
                named = stored[place % len(stored)] if stored and place is not None else None
                if kind in ("invoice", "interest_note"):
                    entry.amount, entry.due_date = Decimal(amount), entry.date + term * DAY
                elif kind != "reversal":
                    entry.target = named
                elif named and not named.reverses and all(each.reverses != named for each in stored + added):
                    entry.reverses, entry.amount, entry.date = named, -named.amount, max(entry.date, named.date)
                added.append(entry)
            with on(today):
                bulk.insert_rows(added)
                debtors.update_overdue(added)
                assert not list(Debts().wrong_places())
            stored += added
        for later in (today + ahead * DAY for ahead in range(13)):
            assert debtors.total_overdue(later) == total(each.left for each in account_of(customer.pk, later).overdue)
