"""Federal-Mogul 4.13 a. 100 m³ is 1100 kWh, which at 49.608 gr is 545.69 zł.

October's and November's invoices fall due in 2024, so their term ends with 2027. December's falls due in 2025.
"""

from datetime import UTC, datetime
from decimal import Decimal

import pytest
import time_machine
from lxml import html

from billing import corrections
from billing.models import BilledPeriod, Fix, Waiver
from billing.rating.fixes import Choice
from customers.models import Reading
from tariffs.models import TariffGroup, TariffVersion
from tariffs.versions import copy_version
from tests import world
from tests.browsing import fill, submit, words
from tests.world import bill, correct, day, decide, nets, point, read

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("years_later")]
ENDS = ("2024-10-31", "2024-11-30", "2024-12-31")
LAST_DAY, TOO_LATE = "2027-12-31", "2028-01-01"
STEP = Decimal("545.69")


def dials(*values):
    return dict(zip(ENDS, values, strict=True))


def billed(tariff="federal-mogul", november_issued="2024-12-05"):
    at = point(dials(1000, 2000, 3000), tariff=tariff, start="2024-10-01")
    for month, issued in (("2024-10", "2024-11-05"), ("2024-11", november_issued), ("2024-12", "2025-01-07")):
        bill(month, issued)
    return at


def overcharged(**details):
    at = billed(**details)
    read(at, dials(900, 1800, 2700))
    return at


def barred():
    at = overcharged()
    decide(at, Choice.ALL_IN_TIME, TOO_LATE)
    return at, correct(TOO_LATE)


def left_out():
    return list(Waiver.objects.order_by("pk").values_list("billed__last_day__month", "kind", "amount"))


def test_an_overcharge_is_refunded_up_to_the_last_day_of_the_third_year():
    overcharged()
    assert nets(correct(LAST_DAY)) == ["-545.69"] * 3


def test_a_day_later_the_fix_waits_for_a_supervisor():
    overcharged()
    assert (correct(TOO_LATE), Fix.objects.get().state) == ([], "undecided")


def test_a_time_barred_overcharge_is_left_out_recorded_and_not_offered_again():
    _at, issued = barred()
    assert [(each.last_day, each.net) for each in issued] == [(day("2024-12-31"), -STEP)]
    assert left_out() == [(10, "barred", -STEP), (11, "barred", -STEP)]
    assert (correct("2029-06-01"), Fix.objects.count()) == ([], 0)


def test_a_supervisor_may_refund_it_all_the_same():
    decide(overcharged(), Choice.ALL, TOO_LATE)
    assert (nets(correct(TOO_LATE)), left_out()) == (["-545.69"] * 3, [])


def test_the_term_runs_from_the_due_date_and_not_the_issue_date():
    decide(overcharged(november_issued="2024-12-20"), Choice.ALL_IN_TIME, TOO_LATE)
    assert nets(correct(TOO_LATE)) == ["-545.69"] * 2


@pytest.mark.parametrize(("tariff", "net"), [("energomedia", "-143.99"), ("efengaz", "-150.13")])
def test_a_tariff_without_the_limit_refunds_however_late(tariff, net):
    overcharged(tariff=tariff)
    assert nets(correct("2035-01-02")) == [net] * 3


def test_a_wrong_price_is_refunded_however_late():
    billed()
    TariffGroup.objects.update(price_exempt=Decimal("48.608"))
    assert nets(correct(TOO_LATE)) == ["-110.00"] * 3


def test_a_decision_lapses_when_a_further_period_becomes_time_barred():
    decide(overcharged(), Choice.ALL_IN_TIME, TOO_LATE)
    assert (correct("2029-01-02"), left_out()) == ([], [])


def test_an_outcome_that_was_not_offered_decides_nothing():
    decide(overcharged(), Choice.LIMIT, TOO_LATE)
    assert correct(TOO_LATE) == []


def test_a_second_fix_of_a_later_period_needs_no_supervisor():
    at, _issued = barred()
    read(at, dials(900, 1800, 2600))
    assert (nets(correct(TOO_LATE)), len(left_out())) == (["-545.69"], 2)


def test_a_reading_put_back_does_not_charge_again_what_was_never_refunded():
    at, _issued = barred()
    read(at, dials(1000, 2000, 3000))
    assert nets(correct(TOO_LATE)) == ["545.69"]
    assert left_out()[2:] == [(10, "barred", STEP), (11, "barred", STEP)]
    assert {each.waived for each in BilledPeriod.objects.all()} == {0}


def test_a_reading_raised_beyond_the_billed_one_is_an_undercharge_only_for_the_excess():
    at, _issued = barred()
    read(at, dials(1100, 2000, 2900))
    assert correct(TOO_LATE) == []
    assert left_out()[2:] == [(10, "undercharge", STEP), (10, "barred", STEP)]


def test_a_later_correction_of_the_price_prints_what_stays_unrefunded():
    barred()
    TariffGroup.objects.update(price_exempt=Decimal("48.608"))
    issued = correct(TOO_LATE)
    assert nets(issued) == ["-99.00"] * 3  # 9900 kWh × 1 gr
    assert issued[0].lines.get(kind="waiver").net == STEP
    assert "Przedawnione zawyżenie" in world.printed(issued[0])
    for each in issued[1:]:
        world.printed(each)
    world.command("verify")


@pytest.mark.parametrize(
    ("choice", "expected"),
    [
        (Choice.LIMIT_IN_TIME, ["-545.69"]),
        (Choice.ALL_IN_TIME, ["1637.06", "-545.69"]),
        (Choice.LIMIT, ["-545.69", "-545.69"]),
        (Choice.ALL, ["-545.69", "1637.06", "-545.69"]),
    ],
)
def test_with_an_undercharge_too_the_supervisor_answers_both_questions(choice, expected):
    at = billed()
    read(at, dials(900, 2200, 3100))  # November's 14,300 kWh are 7093.94 zł, against 5456.88
    decide(at, choice, TOO_LATE)
    assert nets(correct(TOO_LATE)) == expected


def test_the_command_judges_by_its_issue_date_and_says_what_it_holds_and_leaves_out():
    at = overcharged()
    arguments = ("correct", "--issue", "--no-pdf", "--issue-date", TOO_LATE)
    out, err = world.command(*arguments)
    assert "Wystawione korekty: 0" in out
    assert "Zawyżenie jest przedawnione" in err
    decide(at, Choice.ALL_IN_TIME, TOO_LATE)
    out, err = world.command(*arguments)
    assert "Wystawione korekty: 1" in out
    assert err.count("Przedawnione zawyżenie 545,69\xa0zł nie jest zwracane.") == 2


def test_a_copied_version_keeps_the_limit():
    world.seller("federal-mogul")
    copy = copy_version(TariffVersion.objects.get(), name="Nowa", valid_from=day("2025-01-01"))
    assert TariffVersion.objects.get(pk=copy.pk).overcharge_limit_years == 3


def decisions(page):
    return html.fromstring(page.content.decode()).xpath("//form[contains(@action, '/decide/')]/@action")


@time_machine.travel(datetime(2028, 1, 3, 12, tzinfo=UTC))
def test_a_clerk_is_warned_and_a_supervisor_sees_both_outcomes_and_chooses(signed_in):
    clerk, supervisor = signed_in("clerk"), signed_in("supervisor")
    billed()
    reading = Reading.objects.get(date=day("2024-10-31"))
    preview = fill(clerk, f"/customers/reading/{reading.pk}/change/", value="900")
    assert "Zawyżenie jest przedawnione" in words(preview)
    submit(clerk, preview)
    address = f"/billing/fix/{Fix.objects.get().pk}/"
    page = supervisor.get(address + "change/")
    assert "termin płatności 19.11.2024, koniec terminu przedawnienia 31.12.2027" in words(page)
    assert (len(decisions(page)), decisions(clerk.get(address + "change/"))) == (2, [])
    supervisor.post(decisions(page)[0])
    assert "Wybierz dzień z bieżącego roku" in words(fill(clerk, address + "issue/", issue_date="31.12.2027"))
    fill(clerk, address + "issue/")
    assert left_out() == [(10, "barred", -STEP), (11, "undercharge", STEP)]
    assert "przedawnione zawyżenie -545,69 zł" in words(clerk.get("/billing/waiver/"))
    assert corrections.propose(reading.meter.point.customer, today=day(TOO_LATE)).reviews == []
