"""Which corrections go out, and when. 100 m³ cost 143.99 zł, and a month's subscription 10.06 zł."""

from decimal import Decimal

import pytest

from billing import corrections
from billing.corrections import proposals
from billing.corrections.rerating import review
from billing.inputs.books import load_state
from billing.models import BilledPeriod, Fix, Invoice, Waiver
from billing.runs import on_demand
from common.errors import Refusal
from customers.models import Customer
from tariffs.models import CalorificValue, TariffGroup
from tests.world import bill, change, correct, day, nets, paid_by, point, read

pytestmark = pytest.mark.django_db
ON = day("2024-06-03")


def corrected(status):
    return nets(Invoice.objects.filter(type="correction", status=status).order_by("first_day", "pk"))


def test_a_customer_gets_only_their_own_corrections_and_only_those_that_the_clerk_saw():
    own, other = point({"2024-01-31": 1000}), point({"2024-01-31": 1000})
    bill("2024-01", "2024-02-05")
    read(own, {"2024-01-31": 900}), read(other, {"2024-01-31": 700})
    corrections.look_for(Customer.objects.all(), today=ON)
    assert corrected("draft") == ["-143.99", "-431.97"]
    seen = corrections.refresh(own.customer, today=ON).fingerprint
    read(own, {"2024-01-31": 800})
    with pytest.raises(Refusal):
        corrections.apply(own.customer, ON, seen=seen)
    corrections.apply(own.customer, ON, seen=corrections.refresh(own.customer, today=ON).fingerprint)
    assert (corrected("issued"), corrected("draft")) == (["-287.98"], ["-431.97"])


def overestimated():
    """February was taken as 290 m³. It comes to 240 m³ × 29 ÷ 60, which is 116 m³ and 250.54 zł less."""
    at = point({"2024-01-31": 310})
    bill("2024-02", "2024-03-05", estimate=True)
    read(at, {"2024-03-31": 550})
    return at


def test_an_estimate_that_was_too_high_is_corrected_with_the_next_invoice_and_no_other_point_is():
    at = overestimated()
    other = point({"2024-01-31": 1000}, of=at.customer)
    on_demand.issue_now(at.customer, lambda: on_demand.off_cycle(other, day("2024-01-31")), day("2024-03-06"))
    read(other, {"2024-01-31": 900})
    on_demand.issue_now(at.customer, lambda: on_demand.off_cycle(at, day("2024-03-31")), day("2024-04-05"))
    assert (corrected("issued"), corrected("draft")) == (["-250.54"], ["-143.99"])


def test_an_estimates_correction_waits_for_a_clerk_if_a_price_has_changed_too():
    at = overestimated()
    TariffGroup.objects.update(subscription=Decimal("11.06"))
    proposals.settle_estimate(at, day("2024-04-05"), user=None)
    assert (corrected("issued"), corrected("draft")) == ([], ["1.00", "-249.54"])


def test_an_estimates_correction_stays_a_draft_while_the_next_invoice_does():
    proposals.settle_estimate(overestimated(), None, user=None)
    assert (corrected("issued"), corrected("draft")) == ([], ["-250.54"])


def test_a_change_from_some_day_reaches_the_period_that_ends_on_it_and_none_before():
    at = point({"2024-01-31": 1000, "2024-02-29": 2000})
    bill("2024-02", "2024-03-05")
    TariffGroup.objects.update(subscription=Decimal("11.06"))
    (found,) = review(load_state(at), today=ON, since=day("2024-02-29")).periods
    assert (found.billed.last_day, found.difference) == (day("2024-02-29"), 1)


def test_a_forecast_that_begins_on_the_contracts_last_day_waits_for_the_final_bill():
    at = point({"2024-01-31": 1000})
    bill("2024-01", "2024-02-05")
    on_demand.issue_now(at.customer, lambda: on_demand.forecast(at, day("2024-02-29"), m3=100), day("2024-02-05"))
    change(at, end_date=day("2024-02-01"))
    assert (correct(), paid_by(at.customer)) == ([], "1604.01")


def let_stand():
    """January is 130.90 zł short, and a supervisor has left it so."""
    at = point({"2024-01-31": 1000, "2024-02-29": 2000})
    bill("2024-02", "2024-03-05")
    CalorificValue.objects.filter(month=day("2024-01-01")).update(value=Decimal("43.2"))
    BilledPeriod.objects.filter(last_day=day("2024-01-31")).update(left_standing=Decimal("130.90"))
    return at


def test_what_was_let_stand_is_not_collected_when_a_reading_is_waived_too():
    at = let_stand()
    read(at, {"2024-01-31": 1100, "2024-02-29": 2100})
    CalorificValue.objects.filter(month=day("2024-01-01")).update(value=Decimal("41.4"))
    assert (correct(), Fix.objects.count()) == ([], 0)
    # At 11.5 kWh/m³, 100 m³ cost 150.54 zł, and only 65.45 zł of January is still short.
    assert {each.kind: str(each.amount) for each in Waiver.objects.all()} == {
        "undercharge": "150.54",
        "standing": "-65.45",
    }


def test_what_was_let_stand_lapses_when_the_periods_days_change():
    at = let_stand()
    read(at, {"2024-01-30": 1000})
    CalorificValue.objects.update(value=Decimal("43.2"))
    change(at, end_date=day("2024-01-30"))
    correct()
    assert paid_by(at.customer) == "1580.86"  # 12,000 kWh and one month
