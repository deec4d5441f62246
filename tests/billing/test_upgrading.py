"""What an upgrade finds. A fact changed behind the product's back stands in for a rule that has changed."""

from decimal import Decimal

import pytest

from billing import corrections
from billing.corrections import rulings, upgrading
from billing.corrections.rerating import review
from billing.corrections.rulings import Ruling
from billing.inputs.books import load_state
from billing.models import BilledPeriod, Difference, Fix, Invoice, Waiver
from billing.runs import on_demand
from common.errors import Refusal
from customers.models import Point
from tariffs.models import CalorificValue, TariffGroup
from tests import world
from tests.browsing import words
from tests.world import bill, correct, day, faults, nets, paid_by, point, read

ON = day("2024-06-03")


def upgrade():
    Difference.objects.all().delete()
    BilledPeriod.objects.update(doubt="unchecked", closed_by="clerk", cycle_months=None)
    return upgrading.look_at_earlier_invoices(today=ON)


def rule(at, ruling):
    at.refresh_from_db()
    rulings.rule(at, ruling, seen=review(load_state(at), today=ON).fingerprint, today=ON)


@pytest.fixture
def underbilled(db):
    """By 130.90 zł in January."""
    at = point({"2024-01-31": 1000, "2024-02-29": 2000})
    bill("2024-02", "2024-03-05")
    CalorificValue.objects.filter(month=day("2024-01-01")).update(value=Decimal("43.2"))
    assert upgrade() == 1
    return at


def test_what_the_new_rules_rate_differently_waits_for_a_supervisor(underbilled, clerk):
    assert (correct(), Invoice.objects.count(), Fix.objects.get().state, faults()) == ([], 2, "undecided", [])
    assert "przed aktualizacją" in world.command("correct", "--issue")[1]
    assert "1Do decyzji po aktualizacji" in words(clerk.get("/"))
    assert underbilled.customer.name in words(clerk.get("/billing/fix/?origin=upgrade"))


def test_the_supervisor_has_it_corrected(underbilled, clerk, supervisor):
    shown = supervisor.get(f"/billing/fix/{Fix.objects.get().pk}/change/")
    assert "Razem+130,90 zł" in words(shown)
    address = shown.context["buttons"][-2].url
    assert (clerk.post(address).status_code, supervisor.post(address).status_code) == (403, 302)
    assert (nets(correct()), faults()) == (["130.90"], [])


@pytest.mark.parametrize(("action", "corrected"), [("correct_inherited", ["130.90"]), ("let_inherited_stand", [])])
def test_a_supervisor_rules_on_many_from_the_list(underbilled, clerk, supervisor, action, corrected):
    asked = {"action": action, "_selected_action": Fix.objects.get().pk}
    clerk.post("/billing/fix/", asked)
    assert Fix.objects.get().state == "undecided"
    assert "Rozstrzygnięte punkty: 1" in words(supervisor.post("/billing/fix/", asked, follow=True))
    assert (nets(correct()), Fix.objects.count(), faults()) == (corrected, 0, [])


def test_what_is_let_stand_is_recorded_and_stays_out_of_later_corrections(underbilled):
    rule(underbilled, Ruling.LET_STAND)
    assert (correct(), Fix.objects.count(), faults()) == ([], 0, [])
    assert [(each.kind, str(each.amount)) for each in Waiver.objects.all()] == [("standing", "130.90")]
    TariffGroup.objects.update(subscription=Decimal("11.06"))
    january, february = correct()
    assert (nets([january, february]), faults()) == (["1.00", "1.00"], [])
    assert "Wcześniejsza różnica, pozostawiona bez korekty" in world.printed(january)


def test_what_was_let_stand_is_not_refunded_when_the_facts_come_back(underbilled):
    rule(underbilled, Ruling.LET_STAND)
    CalorificValue.objects.update(value=Decimal("39.6"))
    assert (correct(), sum(each.amount for each in Waiver.objects.all()), faults()) == ([], 0, [])


def test_a_ruling_holds_only_for_the_amounts_that_were_seen(underbilled):
    seen = review(load_state(underbilled), today=ON).fingerprint
    TariffGroup.objects.update(subscription=Decimal("11.06"))
    with pytest.raises(Refusal):
        rulings.rule(underbilled, Ruling.LET_STAND, seen=seen, today=ON)


def test_a_correction_that_was_waiting_keeps_its_draft_and_needs_no_supervisor(db):
    at = point({"2024-01-31": 1000})
    bill("2024-01", "2024-02-05")
    read(at, {"2024-01-31": 900})
    (draft,) = corrections.refresh(at.customer, today=ON).papers
    assert (upgrade(), faults(), Invoice.objects.first()) == (0, [], draft.invoice)
    assert nets(correct()) == ["-143.99"]


def waived_as_the_first_release_did():
    """February's estimate of 290 m³ was replaced by 390 after March was estimated too."""
    at = point({"2024-01-31": 310})
    bill("2024-02", "2024-03-05", estimate=True)
    bill("2024-03", "2024-04-05", estimate=True)
    read(at, {"2024-02-29": 700})
    (rerated,) = review(load_state(at), today=ON).periods
    Waiver.objects.create(billed=rerated.billed, date=ON, amount=Decimal("143.99"))
    BilledPeriod.objects.filter(pk=rerated.billed.pk).update(
        waived=Decimal("143.99"), usage=rerated.fresh.usage.to_json()
    )
    return at


@pytest.mark.parametrize(("ruling", "corrected"), [(Ruling.CORRECT, ["143.99"]), (Ruling.LET_STAND, [])])
def test_a_waiver_that_came_of_an_estimate_is_put_before_the_supervisor(db, ruling, corrected):
    at = waived_as_the_first_release_did()
    assert (upgrade(), correct(), faults()) == (1, [], [])
    rule(at, ruling)
    assert (nets(correct()), Fix.objects.count(), faults()) == (corrected, 0, [])


def test_a_waiver_for_a_wrong_reading_is_left_alone(db):
    at = point({"2024-01-31": 1000, "2024-02-29": 2000})
    bill("2024-02", "2024-03-05")
    read(at, {"2024-01-31": 1100, "2024-02-29": 2100})
    correct()
    assert (upgrade(), Fix.objects.count(), Waiver.objects.count()) == (0, 0, 1)


@pytest.mark.parametrize(("ruling", "paid"), [(Ruling.CORRECT, "1449.96"), (Ruling.LET_STAND, "1604.01")])
def test_a_forecast_left_charged_after_the_contracts_end_is_listed(db, ruling, paid):
    at = point({"2024-01-31": 1000})
    bill("2024-01", "2024-02-05")
    on_demand.issue_now(at.customer, lambda: on_demand.forecast(at, day("2024-02-29"), m3=100), day("2024-02-05"))
    Point.objects.update(end_date=day("2024-01-31"))
    assert (upgrade(), correct()) == (1, [])
    rule(at, ruling)
    correct()
    assert (paid_by(at.customer), Fix.objects.count(), faults()) == (paid, 0, [])


def test_migrating_the_first_releases_tables_lists_what_differs(installation):
    installation.python("from tests.world import *; point({'2024-01-31': 1000}); bill('2024-01', '2024-02-05')")
    installation.manage("migrate", "billing", "0005")
    installation.sql("UPDATE customers_reading SET value = 1100")
    invoices = installation.sql("SELECT id, type, status, number, gross FROM billing_invoice")
    assert "czekają na kierownika w Korektach: 1." in installation.manage("migrate")
    installation.manage("correct", "--issue")
    installation.manage("verify")
    assert installation.sql("SELECT id, type, status, number, gross FROM billing_invoice") == invoices
