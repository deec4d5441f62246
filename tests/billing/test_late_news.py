"""Facts that come late, and in any order. 100 m³ cost 143.99 zł, and a month's subscription 10.06 zł."""

from decimal import Decimal
from itertools import permutations

import pytest

from billing.models import BilledPeriod, Difference, Fix, Invoice, Waiver
from billing.rating.estimates import Agreed
from billing.runs import estimating, on_demand
from customers.meters import exchange_meter
from customers.models import Reading, Terms
from tariffs.models import CalorificValue
from tariffs.versions import copy_version
from tests import world
from tests.browsing import fill, submit, words
from tests.world import bill, change, correct, day, faults, nets, paid_by, point

pytestmark = pytest.mark.django_db
QUARTER = {"2024-01-31": 1000, "2024-02-29": 2000, "2024-03-31": 3000}


def arrives(readings):
    return world.imported("readings", "meter,date,value", *(f"M1,{on},{value}" for on, value in readings.items()))


def billed(readings=QUARTER, **details):
    at = point(readings, **details)
    bill("2024-03", "2024-04-05")
    return at


def estimated_february(**details):
    """At January's 10 m³ a day, the dial is taken to show 600."""
    at = point({"2024-01-31": 310}, **details)
    bill("2024-02", "2024-03-05", estimate=True)
    return at


def days_billed():
    return [f"{each.first_day:%m-%d} {each.last_day:%m-%d}" for each in BilledPeriod.objects.all()]


@pytest.mark.parametrize("february", [510, 810])
@pytest.mark.parametrize("order", list(permutations(["february", "march", "correct"])))
def test_a_reading_that_replaces_an_estimate_is_paid_in_full_in_any_order(february, order):
    at = estimated_february()
    steps = {
        "february": lambda: arrives({"2024-02-29": february}),
        "march": lambda: (arrives({"2024-03-31": 1010}), bill("2024-03", "2024-04-05")),
        "correct": lambda: correct("2024-04-05"),
    }
    for step in order:
        steps[step]()
        assert faults() == []
    correct()
    assert (paid_by(at.customer), Waiver.objects.count(), Fix.objects.count()) == ("1484.48", 0, 0)  # 1454.30 + 30.18


def test_only_the_wrong_readings_part_is_waived_where_an_estimate_is_replaced_too():
    at = estimated_february()
    arrives({"2024-03-31": 900, "2024-04-30": 1200})
    bill("2024-04", "2024-05-06")
    arrives({"2024-02-29": 800, "2024-03-31": 1000, "2024-04-30": 1300})
    assert nets(correct()) == ["287.98", "-287.98"]  # March's own 100 m³ more are not collected
    assert [(str(each.billed.last_day), str(each.amount)) for each in Waiver.objects.all()] == [
        ("2024-03-31", "143.99")
    ]
    assert (paid_by(at.customer), faults()) == ("1768.12", [])  # 1200 m³ and four months


def test_a_wrong_reading_before_an_estimate_only_moves_gas():
    at = estimated_february()
    arrives({"2024-03-31": 900})
    bill("2024-03", "2024-04-05")
    arrives({"2024-01-31": 410})
    assert (nets(correct()), Waiver.objects.count(), paid_by(at.customer)) == (["143.99", "-143.99"], 0, "1326.09")


def test_a_wrong_reading_before_an_estimate_is_waived_once():
    at = estimated_february()
    arrives({"2024-03-31": 900, "2024-04-30": 1200})
    bill("2024-04", "2024-05-06")
    arrives({"2024-01-31": 410, "2024-03-31": 1000, "2024-04-30": 1300})
    assert (correct(), [str(each.amount) for each in Waiver.objects.all()]) == ([], ["143.99"])
    arrives({"2024-02-29": 750})
    assert (nets(correct()), Waiver.objects.count(), paid_by(at.customer)) == (["72.00", "-71.99"], 1, "1768.13")


def test_a_reading_below_the_estimate_calls_for_a_correction_as_it_comes():
    estimated_february()
    (effect,) = arrives({"2024-03-31": 550}).effects
    assert effect.after == Decimal("177.09")  # 240 m³ × 29 ÷ 60 is 116 m³


def test_a_late_reading_on_the_day_of_a_price_change_is_no_wrong_reading():
    at = point(QUARTER)
    copy_version(at.terms.get().tariff.versions.get(), name="Nowy", valid_from=day("2024-01-17")).groups.update(
        price_exempt=Decimal("23.09")
    )
    bill("2024-03", "2024-04-05")
    arrives({"2024-01-17": 416})  # by days it had been 516
    assert (nets(correct()), Waiver.objects.count()) == (["110.00"], 0)


def test_each_undercharged_period_is_judged_by_the_capacity_that_it_had():
    at = point(QUARTER, tariff="efengaz", capacity=500)
    Terms.objects.create(
        point=at, valid_from=day("2024-02-01"), tariff=at.terms.get().tariff, capacity=100, price_kind="exempt"
    )
    bill("2024-03", "2024-04-05")
    arrives({"2024-01-31": 1100, "2024-02-29": 2200, "2024-03-31": 3300})
    assert [str(each.last_day) for each in correct()] == ["2024-01-31", "2024-03-31"]
    assert [(str(each.billed.last_day), str(each.amount)) for each in Waiver.objects.all()] == [
        ("2024-02-29", "150.13")
    ]


def test_a_small_period_is_limited_though_the_point_has_grown_since():
    at = point(QUARTER, tariff="efengaz")
    Terms.objects.create(
        point=at, valid_from=day("2024-02-01"), tariff=at.terms.get().tariff, capacity=500, price_kind="exempt"
    )
    bill("2024-03", "2024-04-05")
    arrives({"2024-01-31": 1100, "2024-02-29": 2200, "2024-03-31": 3300})
    assert [str(each.last_day) for each in correct()] == ["2024-02-29", "2024-03-31"]


def test_readings_that_all_moved_alike_hold_up_no_later_invoice():
    billed()
    arrives({"2024-01-31": 1100, "2024-02-29": 2100, "2024-03-31": 3100, "2024-04-30": 4100})
    correct("2024-05-06")
    assert bill("2024-04", "2024-05-06")[-1].status == "issued"


def test_a_month_read_after_the_next_was_billed_is_priced_by_its_own_calorific_value():
    at = point({"2024-02-29": 2000})
    CalorificValue.objects.filter(month=day("2024-02-01")).update(value=Decimal("43.2"))
    (invoice,) = bill("2024-02", "2024-03-05")
    arrives({"2024-01-31": 1000})
    (correction,) = correct()
    assert (correction.corrects, days_billed()) == (invoice, ["01-01 01-31", "02-01 02-29"])
    assert (paid_by(at.customer), faults()) == ("3030.82", [])  # 23,000 kWh and two months
    arrives({"2024-02-29": 1950})
    assert [(each.corrects, str(each.net)) for each in correct()] == [(invoice, "-78.54")]


def test_a_later_reading_of_a_billed_month_moves_the_days_between_two_invoices():
    at = billed({"2024-01-28": 900, "2024-02-29": 2000, "2024-03-31": 3000})
    arrives({"2024-01-31": 1000})
    assert (nets(correct()), days_billed()[:2]) == (["143.99", "-143.99"], ["01-01 01-31", "02-01 02-29"])
    assert (paid_by(at.customer), Waiver.objects.count(), faults()) == ("4349.88", 0, [])


def test_a_reading_in_the_estimated_month_closes_it_instead():
    estimated_february()
    arrives({"2024-02-20": 510})
    assert (nets(correct()), days_billed()) == (["-129.59"], ["01-01 01-31", "02-01 02-20"])


def test_an_off_cycle_bill_keeps_its_day():
    at = point({"2024-01-15": 500})
    on_demand.issue_now(at.customer, lambda: on_demand.off_cycle(at, day("2024-01-15")), day("2024-01-16"))
    assert arrives({"2024-01-31": 1000}).effects == []


def test_a_contract_ended_among_billed_days_has_the_days_beyond_corrected_to_zero():
    at = billed({**QUARTER, "2024-02-10": 1300})
    effects = change(at, end_date=day("2024-02-10"))
    assert ([str(each.difference) for each in effects], faults()) == (["-1007.93", "-1449.96"], [])
    shortened, zero = correct()
    assert (shortened.last_day, zero.gross + zero.corrects.gross) == (day("2024-02-10"), 0)
    assert "Przed korektą, 01.02.2024–29.02.2024: 1 000 m³" in world.printed(shortened)
    at.refresh_from_db()
    assert (at.billed_until, paid_by(at.customer), faults()) == (day("2024-02-10"), "1891.99", [])


def test_the_form_takes_an_end_before_a_later_change_of_terms_and_shows_its_consequences(clerk):
    at = point(QUARTER)
    Terms.objects.create(
        point=at, valid_from=day("2024-03-01"), tariff=at.terms.get().tariff, capacity=90, price_kind="exempt"
    )
    bill("2024-03", "2024-04-05")
    asked = fill(clerk, f"/customers/point/{at.pk}/change/", end_date="29.02.2024")
    assert ("Zmiana daty końca umowy.1 449,96 zł0,00 zł" in words(asked), Fix.objects.count()) == (True, 0)
    submit(clerk, asked)
    assert Fix.objects.get().net == Decimal("-1449.96")


@pytest.mark.parametrize("bills_first", [False, True])
def test_an_end_moved_forward_again_comes_to_what_was_first_billed(bills_first):
    at = billed({**QUARTER, "2024-02-10": 1300})
    change(at, end_date=day("2024-02-10"))
    correct("2024-04-08")
    assert [str(each.difference) for each in change(at, end_date=None)] == ["1007.93"]
    if bills_first:
        bill("2024-03", "2024-04-09")
    correct("2024-04-09")
    bill("2024-03", "2024-04-09")
    assert days_billed() == ["01-01 01-31", "02-01 02-29", "03-01 03-31"]
    assert (paid_by(at.customer), Fix.objects.count(), faults()) == ("4349.88", 0, [])


def test_an_end_without_its_reading_is_recorded_and_waits_for_one_or_an_estimate():
    at = billed()
    (blocked, _march) = change(at, end_date=day("2024-02-10"))
    assert (blocked.after, correct(), Fix.objects.get().state, faults()) == (None, [], "blocked", [])
    estimating.save_estimate(estimating.work_out_no_access(at.meters.get(), through=day("2024-02-10"), adjustment=None))
    correct()
    assert paid_by(at.customer) == "1925.11"  # 1000 m³, 323 m³ and two months


@pytest.mark.parametrize("by_hand", [False, True])
def test_a_contracts_last_day_can_be_estimated_though_the_meter_was_read_later(by_hand):
    at = point({"2024-01-31": 310, "2024-02-29": 900}, end_date=day("2024-02-10"))
    if by_hand:
        estimating.save_estimate(
            estimating.work_out_no_access(at.meters.get(), through=day("2024-02-10"), adjustment=None)
        )
    assert nets(bill("2024-02", "2024-03-05", estimate=not by_hand)) == ["456.43", "154.05"]


def test_an_exchange_recorded_after_its_month_was_estimated_takes_a_new_estimate():
    at = estimated_february()
    new = exchange_meter(
        at.meters.get(), day=day("2024-02-10"), final_reading=510, serial="N", digits=8, initial_reading=0
    )
    assert (correct(), Fix.objects.get().state) == ([], "blocked")
    agreed = Agreed(quantity=190, reason="umowa")
    estimating.save_estimate(
        estimating.work_out_no_access(new, through=day("2024-02-29"), adjustment=None, agreed=agreed)
    )
    assert (nets(correct()), Waiver.objects.count()) == (["143.99"], 0)


def test_what_was_waived_goes_with_the_days_that_the_contract_did_not_have():
    at = billed()
    arrives({"2024-02-29": 2100, "2024-03-31": 3100})
    correct("2024-04-08")
    change(at, end_date=day("2024-01-31"))
    correct()
    assert (paid_by(at.customer), [str(each.amount) for each in Waiver.objects.all()]) == (
        "1449.96",
        ["-143.99", "143.99"],
    )


def test_the_period_that_the_end_leaves_last_collects_its_undercharge():
    at = billed()
    arrives({"2024-01-31": 1100})
    change(at, end_date=day("2024-01-31"))
    correct()
    assert (paid_by(at.customer), Waiver.objects.count()) == ("1593.95", 0)


def test_a_suspension_recorded_late_corrects_the_estimate():
    at = estimated_february()
    world.suspend(at, "2024-02-11", resumed="2024-02-21")
    assert faults() == []
    (correction,) = correct()
    assert (correction.net, correction.reason) == (Decimal("-143.99"), "Wstrzymanie dostaw")


def test_a_point_that_is_cut_off_is_billed_only_its_subscription():
    at = point({"2024-01-31": 310})
    world.suspend(at, "2024-02-01")
    assert nets(bill("2024-02", "2024-03-05", estimate=True)) == ["456.43", "10.06"]


def test_an_agreed_instrument_is_estimated_and_then_settled():
    at = point({"2024-01-31": 310}, terms={"calorific_instrument": True})
    Reading.objects.update(conversion_factor=10)
    assert nets(bill("2024-02", "2024-03-05", estimate=True)) == ["415.85", "389.67"]
    assert "ostatni współczynnik z urządzenia" in world.printed(Invoice.objects.first())
    world.imported("readings", "meter,date,value,conversion_factor", "M1,2024-03-31,900,12")
    assert (nets(correct()), faults()) == (["75.92"], [])  # 290 m³ × 2 kWh/m³ × 13.09 gr
    assert at.billed_periods.last().kwh == 3480


def test_a_held_reading_that_a_run_accepts_calls_for_its_correction():
    billed()
    arrives({"2024-03-31": 9000})
    assert (Fix.objects.get().state, faults()) == ("blocked", [])
    bill("2024-04")
    assert (Fix.objects.get().state, Fix.objects.get().net, faults()) == ("ready", Decimal("8639.40"), [])


def test_a_fact_put_back_leaves_nothing_waiting():
    at = billed()
    arrives({"2024-03-31": 2900})
    world.command("correct")
    assert Invoice.objects.filter(customer=at.customer, status="draft").count() == 1
    arrives({"2024-03-31": 3000})
    assert (Fix.objects.count(), Difference.objects.count(), Invoice.objects.count()) == (0, 0, 3)
