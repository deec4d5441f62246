"""100 m³ at Federal-Mogul is (1100 × 0.49608 + 30.33) × 1.23 = 708.50 zł, due on 19 February 2024."""

from decimal import Decimal

import pytest
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError

from common.errors import Refusal
from complaints import cases
from complaints.models import Complaint
from customers.contracts.gaps import awaits_final_bill
from customers.models import Contract
from einvoices.models import Connection
from payments import collecting, interest_notes, limitation
from payments.excessive_notes import flagged
from payments.models import CivilRate
from tariffs.models import Seller
from tests import world
from tests.browsing import words
from tests.world import day

pytestmark = pytest.mark.django_db


@pytest.fixture
def home():
    at = world.point({"2024-01-31": 100}, of=world.household(), terms={"distribution_tariff": None})
    world.bill("2024-01", "2024-02-05")
    return at.customer


@pytest.fixture
def warned(home):
    """Its 14 days end on 17 April."""
    collecting.record_receipt(collecting.warn(home, day("2024-04-02"), user=None), day("2024-04-03"))
    return home


def obstacle(customer, on):
    return collecting.Arrears(customer, day(on)).why_not_suspend()


def complain(customer, on, **details):
    return cases.open_case(Complaint(customer=customer, subject="Za dużo", received_on=day(on), **details), user=None)


def update(case, **days):
    Complaint.objects.filter(pk=case.pk).update(outcome="rejected", **{name: day(each) for name, each in days.items()})


def test_civil_interest_changes_on_the_day_and_there_is_no_compensation(home):
    accrued = interest_notes.accrued_of(home, day("2025-05-17"))
    assert [(each.days.days, str(each.rate)) for each in accrued.stretches] == [(443, "11.25"), (10, "10.75")]
    assert accrued.total == Decimal("96.74") + Decimal("2.09")
    assert interest_notes.compensations_of(home, day("2025-05-17")) == []
    note = interest_notes.issue_interest_note(home, day("2025-05-17"), paid_only=False, user=None)
    assert "art. 481" in note.letter.html
    assert not flagged().exists()
    CivilRate.objects.create(valid_from=day("2025-05-13"), rate=Decimal(5))
    assert flagged().get().right_amount == Decimal("96.74") + Decimal("1.04") + Decimal("0.49")


def test_days_before_the_first_civil_rate_leave_the_interest_unknown(home):
    CivilRate.objects.filter(valid_from__year__lt=2025).delete()
    with pytest.raises(Refusal, match=r"cywilnych na 20\.02\.2024"):
        interest_notes.issue_interest_note(home, day("2025-05-17"), paid_only=False, user=None)


@pytest.mark.parametrize(("sends", "state"), [(False, "consumer"), (True, "waiting")])
def test_an_invoice_goes_to_ksef_only_if_the_seller_chose_so(sends, state):
    at = world.point({"2024-01-31": 100}, of=world.household())
    Seller.objects.update(sends_households=sends)
    Connection.objects.create(seller=at.customer.seller, environment="test")
    (invoice,) = world.bill("2024-01", "2024-02-05")
    assert (invoice.filing.state, invoice.filing.is_released) == (state, not sends)
    assert b"<BrakID>1</BrakID>" in invoice.filing.xml.content


def test_a_correction_stays_out_of_ksef_with_its_invoice(home):
    Seller.objects.update(sends_households=True)
    Connection.objects.create(seller=home.seller, environment="test")
    world.imported("readings", "meter,date,value", "M1,2024-01-31,90")
    assert [each.filing.state for each in world.correct()] == ["consumer"]


@pytest.mark.parametrize("tariff", ["energomedia", "efengaz"])
def test_a_tariff_for_businesses_refuses_a_household(tariff):
    head = "code,customer,street,postal_code,city,calorific_area,start_date,tariff,capacity,price_kind"
    with pytest.raises(Refusal, match="nie jest dla gospodarstw"):
        world.imported(
            "points", head, f"X,{world.household(tariff).code},Polna 1,00-001,Łódź,A,2024-01-01,{tariff},50,exempt"
        )
    firm = world.point(tariff=tariff).customer
    firm.kind, firm.nip = "household", ""
    with pytest.raises(ValidationError, match="nie jest dla gospodarstw"):
        firm.clean()


@pytest.mark.parametrize(
    ("m3", "terms", "is_held"),
    [
        (8000, {}, False),
        (8001, {}, True),
        (8001, {"exemption_ground": "oświadczenie"}, False),
        (100, {"price_kind": "heating"}, True),
    ],
)
def test_a_clerk_is_warned_when_excise_does_not_fit_a_household(m3, terms, is_held):
    world.point({"2024-01-31": m3}, of=world.household("market"), terms=terms)
    world.imported("index_values", "index,date,value", "SPOT,2024-01,180")
    world.change(world.seller("market").tariffs.get().versions.get().groups.first(), index_heating=Decimal("3.9"))
    (invoice,) = world.bill("2024-01", accept_warnings=False)
    assert (invoice.status == "held") == is_held


def test_a_household_is_always_warned_first(home):
    home.seller.warns_before_suspension = False
    assert "pisemne powiadomienie" in obstacle(home, "2024-05-01").lower()


def test_a_complaint_in_time_stays_the_cut_off_through_each_step(warned):
    case = complain(warned, "2024-04-17")
    assert case.code in obstacle(warned, "2024-04-25")
    update(case, answered_on="2024-04-26")
    assert case.code in obstacle(warned, "2024-06-20")
    update(case, answer_received_on="2024-04-29")
    assert [bool(obstacle(warned, on)) for on in ("2024-05-13", "2024-05-14")] == [True, False]
    update(case, referred_on="2024-05-13", referral_ended_on="2024-07-01")
    assert [bool(obstacle(warned, on)) for on in ("2024-06-30", "2024-07-01")] == [True, False]


def test_a_late_complaint_that_names_no_invoice_stays_nothing(warned):
    complain(warned, "2024-04-18")
    assert obstacle(warned, "2024-04-19") == ""


def test_a_complaint_refused_too_late_is_upheld_and_voids_the_warning(warned):
    update(complain(warned, "2024-04-04"), answered_on="2024-04-19", answer_received_on="2024-04-19")
    assert "pisemne powiadomienie" in obstacle(warned, "2024-06-01").lower()


@pytest.mark.parametrize(("ground", "resumes"), [("arrears", True), ("danger", False)])
def test_a_complaint_about_a_cut_off_calls_for_supply_within_three_days(warned, signed_in, ground, resumes):
    boss = User.objects.create_superuser("szef")
    order = collecting.order_suspension(warned.points.get(), ground, "nieszczelność", day("2024-05-06"), user=boss)
    collecting.record_suspended(order, day("2024-05-07"))
    complain(warned, "2024-05-10", about_cut_off=True)
    assert (
        "wznowić do 13.05.2024" in words(signed_in("clerk").get(f"/payments/suspension/{order.pk}/change/"))
    ) == resumes
    collecting.resume(order, day("2024-05-11"), user=boss)
    assert ("reklamacji" in order.resumption_letter.html) == resumes


def test_a_barred_debt_is_not_demanded_unless_its_term_was_restarted(home):
    collecting.remind(home, day("2026-12-31"), user=None)
    later = collecting.Arrears(home, day("2027-02-01"))
    assert "przedawnione" in later.why_not_remind()
    assert (later.for_supply, interest_notes.accrued_of(home, later.today).total) == ([], 0)
    with pytest.raises(Refusal):
        limitation.restart(home.ledger.get(), on=day("2027-01-01"), title="Uznanie")
    limitation.restart(home.ledger.get(), on=day("2025-03-01"), title="Uznanie")
    assert limitation.last_day(home.ledger.get()) == day("2027-12-31")
    assert collecting.Arrears(home, later.today).why_not_remind() == ""


def test_the_final_bill_is_due_42_days_after_the_end(home, signed_in):
    world.change(home.points.get(), end_date=day("2024-02-10"))
    assert "23.03.2024" in words(signed_in("clerk").get("/"))
    world.read(home.points.get(), {"2024-02-10": 130}), world.bill("2024-02", "2024-03-05")
    assert not Contract.objects.filter(awaits_final_bill(day("2024-03-06"))).exists()
