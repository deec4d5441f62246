"""At 2024's 15.75%, a debt of 3650 zł bears 1.575 zł a day."""

from decimal import Decimal
from importlib import import_module

import pytest
from django.apps import apps

from billing.models import DebitNote
from common.errors import Refusal
from common.summaries import keeping
from letters.writing import pdf_of
from payments import booking, collecting, excessive_notes, interest_notes, posting, replacing
from payments.accounts import account_of
from payments.models import Claimed, EuroRate, ExcessiveNote, InterestRate, LedgerEntry, Payment
from tests import world
from tests.billing.test_verify import faults
from tests.browsing import fill, submit, words
from tests.payments.test_debtors import debt
from tests.payments.test_ledger import interest, owing, pay
from tests.world import day

pytestmark = pytest.mark.django_db
LATER = day("2024-06-03")


def noted(customer, on="2024-01-30"):
    note = interest_notes.issue_interest_note(customer, day(on), paid_only=False, user=None)
    return LedgerEntry.objects.get(number=note.number)


def flags():
    return [str(each.right_amount) for each in excessive_notes.flagged()]


def overcharged(paid_on="2024-01-20", **details):
    """A note for 20 days, 31.50 zł, and then news of a payment: by default, after 10 days."""
    customer = owing(3650, "2024-01-10", **details)
    note = noted(customer)
    pay(customer, paid_on, 3650)
    return note


def page_of(entry, action="change"):
    return f"/payments/ledgerentry/{entry.pk}/{action}/"


@pytest.mark.parametrize(
    ("paid_on", "right"),
    [("2024-01-10", ["0.00"]), ("2024-01-20", ["15.75"]), ("2024-01-30", []), ("2024-02-15", [])],
)
def test_a_payment_entered_late_flags_a_note_that_charged_days_after_it(paid_on, right):
    overcharged(paid_on)
    assert flags() == right


def test_a_correction_flags_the_note_on_its_invoice():
    at = world.point({"2024-01-31": 1000})
    world.bill("2024-01", "2024-02-05")
    assert noted(at.customer, "2024-03-20").amount == Decimal("23.09")  # 1783.45 × 15.75% × 30/365
    world.read(at, {"2024-01-31": 600})
    world.correct()
    assert flags() == ["13.92"]  # 1075.02 × 15.75% × 30/365


def test_the_flag_follows_a_payment_that_is_unmatched_and_matched_again():
    note, payment = overcharged(), Payment.objects.get()
    booking.undo(payment, user=None)
    assert flags() == []
    booking.book(payment, [booking.Part(note.customer_id, payment.amount)], user=None)
    assert flags() == ["15.75"]


def test_nothing_is_due_on_a_reversed_debt_and_a_reversed_note_has_no_flag():
    note = noted(owing(3650, "2024-01-10"))
    posting.reverse(LedgerEntry.objects.get(kind="opening"), on=LATER, title="", user=None)
    assert flags() == ["0.00"]
    posting.reverse(note, on=LATER, title="", user=None)
    assert flags() == []


def test_a_note_dated_before_a_known_correction_is_flagged_at_once():
    at = world.point({"2024-01-31": 1000})
    world.bill("2024-01", "2024-02-05")
    world.read(at, {"2024-01-31": 600})
    world.correct()
    noted(at.customer, "2024-03-20")
    assert flags() == ["13.92"]


def test_the_flag_follows_a_mended_or_deleted_rate():
    noted(owing(3650, "2024-01-10"))
    rate = InterestRate.objects.get(valid_from=day("2024-01-01"))
    rate.rate = Decimal(10)
    rate.save()
    assert flags() == ["20.00"]
    rate.delete()
    assert flags() == []


def test_a_health_providers_note_is_worked_out_again_at_its_lower_rate():
    overcharged(public_health=True)
    assert flags() == ["13.75"]


def test_putting_right_reverses_the_note_and_issues_the_right_one_once():
    note = overcharged()
    new = replacing.put_right(note, LATER, user=None)
    assert (new.amount, account_of(note.customer_id, LATER).balance) == (Decimal("15.75"), Decimal("15.75"))
    assert f"zastępuje notę nr {note.number}" in world.text_of(pdf_of(new.letter))
    assert (flags(), interest(note.customer, "2024-12-31")) == ([], [])
    with pytest.raises(Refusal):
        replacing.put_right(note, LATER, user=None)
    world.command("verify")


def test_a_paid_note_on_which_nothing_was_due_becomes_an_overpayment():
    note = overcharged("2024-01-10")
    pay(note.customer, "2024-02-05", "31.50", note.number)
    assert replacing.put_right(note, LATER, user=None) is None
    assert account_of(note.customer_id, LATER).credit == Decimal("31.50")


def test_each_of_two_notes_on_one_debt_keeps_its_own_days():
    customer = owing(3650, "2024-01-10")
    first, second = noted(customer, "2024-01-20"), noted(customer, "2024-02-09")
    pay(customer, "2024-01-05", 2920)
    assert flags() == ["3.15", "6.30"]  # 730 zł bears 0.315 zł a day
    posting.reverse(first, on=LATER, title="", user=None)
    assert flags() == ["6.30"]
    assert replacing.put_right(second, LATER, user=None).amount == Decimal("6.30")
    assert interest(customer, "2024-02-19") == ["3.15"]


def test_writing_off_the_excess_clears_the_flag():
    posting.write_off(overcharged(), Decimal("15.75"), on=LATER, title="", user=None)
    assert flags() == []


def test_a_write_off_does_not_outlive_the_note_that_is_put_right():
    note = overcharged()
    posting.write_off(note, Decimal(5), on=LATER, title="", user=None)
    replacing.put_right(note, LATER, user=None)
    assert account_of(note.customer_id, LATER).balance == Decimal("15.75")


def test_compensation_is_due_only_for_the_debts_that_were_really_late():
    customer = owing(100, "2024-04-15")
    debt(customer, 6000, "2024-04-16")
    EuroRate.objects.create(date=day("2024-03-29"), rate=Decimal("4.3"))
    debts = set(customer.ledger.values_list("pk", flat=True))
    note = interest_notes.issue_compensation(customer, debts, day("2024-05-01"), user=None)
    pay(customer, "2024-04-16", 6000, "NOWA/2")
    assert (note.amount, flags()) == (473, ["172.00"])  # (40 + 70) × 4.3, then 40 × 4.3
    assert replacing.put_right(LedgerEntry.objects.get(number=note.number), LATER, user=None).amount == 172
    assert (flags(), interest_notes.compensations_of(customer, LATER)) == ([], [])
    pay(customer, "2024-04-15", 100, "STARA/1")
    assert flags() == ["0.00"]


def test_a_flagged_note_is_left_out_of_reminders_and_warnings():
    customer = overcharged().customer
    with pytest.raises(Refusal):
        collecting.remind(customer, LATER, user=None)
    other = debt(customer, 500, "2024-02-20")
    assert collecting.remind(customer, LATER, user=None).debts == [other.pk]
    assert collecting.warn(customer, LATER, user=None).debts == [other.pk]


def test_a_clerk_sees_the_right_amount_and_puts_the_note_right(clerk):
    note = overcharged()
    clerk.cookies["django_language"] = "en"
    for address in (f"/payments/ledgerentry/account/?customer={note.customer_id}", page_of(note)):
        shown = clerk.get(address)
        assert f"Note {note.number} is too high" in words(shown)
        assert page_of(note, "put-right") in shown.content.decode()
    fill(clerk, page_of(note, "put-right"))
    assert (DebitNote.objects.first().amount, flags()) == (Decimal("15.75"), [])


def test_an_amount_that_changed_while_the_clerk_was_looking_is_shown_before_it_is_issued(clerk):
    customer = owing(3650, "2024-01-10")
    note = noted(customer)
    pay(customer, "2024-01-05", 730)
    shown = clerk.get(page_of(note, "put-right"))
    pay(customer, "2024-01-05", 2190)
    shown = submit(clerk, shown)
    assert DebitNote.objects.count() == 1
    submit(clerk, shown)
    assert DebitNote.objects.first().amount == Decimal("6.30")


def test_the_list_has_only_the_notes_of_the_users_sellers(signed_in, django_assert_num_queries):
    ours, theirs = overcharged(), overcharged(tariff="efengaz")
    viewer = signed_in("viewer", sellers=[ours.customer.seller])
    listed = words(viewer.get("/payments/excessivenote/"))
    assert (ours.number in listed, theirs.number in listed) == (True, False)
    assert viewer.get(f"/payments/excessivenote/{ours.pk}/change/").url == page_of(ours)
    assert viewer.post(page_of(ours, "put-right")).status_code == 403
    with django_assert_num_queries(2):  # the user's sellers, and the count
        assert excessive_notes.flagged(viewer.user).count() == 1


@pytest.mark.parametrize("damage", [lambda rows: rows.delete(), lambda rows: rows.update(right_amount=Decimal(1))])
def test_verify_notices_a_stale_flag(damage):
    note = overcharged()
    damage(ExcessiveNote.objects.all())
    assert f"{note.number}: the summary payments_excessivenote differs" in faults()


def test_notes_stored_without_their_first_days_are_flagged_by_migrating():
    customer = owing(3650, "2024-01-10", public_health=True)
    noted(customer, "2024-01-20"), noted(customer, "2024-02-09")
    pay(customer, "2024-01-24", 3650)
    Claimed.objects.update(since=None, public_health=False)
    ExcessiveNote.objects.all().delete()
    import_module("payments.migrations.0006_days_of_claims").fill_claims(apps, None)
    keeping.rebuild()
    assert flags() == ["5.50"]  # the second note: 3650 × 13.75% × 4/365
