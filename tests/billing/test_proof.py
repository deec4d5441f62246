"""`verify` rates again, by command and every night."""

from datetime import datetime, timedelta
from decimal import Decimal

import pytest
from django.core.management import CommandError
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from billing import tasks
from billing.models import BilledPeriod, Fix, Proof
from billing.runs import on_demand
from billing.verification import proving
from common.days import WARSAW
from customers.models import Point, Reading
from tariffs.models import CalorificValue, TariffGroup, VatRate
from tests import world
from tests.browsing import words
from tests.world import bill, day, faults, point

pytestmark = pytest.mark.django_db
MARCH = "P1: 01.03.2024–31.03.2024 (FV/ENE/2024/00003): "


@pytest.fixture
def billed():
    at = point({"2024-01-31": 1000, "2024-02-29": 2000, "2024-03-31": 3000})
    bill("2024-03", "2024-04-05")
    return at


def misread():
    Reading.objects.filter(date=day("2024-03-31")).update(value=2900)


@pytest.mark.parametrize(
    ("damage", "words_of_it"),
    [
        (misread, "by -143,99 zł net (corrected readings)"),
        (lambda: TariffGroup.objects.update(price_exempt=Decimal("14.09")), "by +110,00 zł net (changed prices"),
        (lambda: CalorificValue.objects.update(value=Decimal("43.2")), "by +130,90 zł net (a corrected calorific"),
        (lambda: VatRate.objects.create(valid_from=day("2024-03-01"), rate=8), "a corrected VAT rate"),
        (lambda: CalorificValue.objects.all().delete(), "cannot be rated again"),
        (lambda: Point.objects.update(end_date=day("2024-02-29")), "by -1 449,96 zł net (the contract's end"),
        (lambda: Point.objects.update(customer=world.customer()), "the wrong customer"),
    ],
)
def test_a_fact_changed_in_the_database_fails_with_its_point_days_and_amount(billed, damage, words_of_it):
    assert faults() == []
    damage()
    assert faults()[-1].startswith(MARCH)
    assert words_of_it in faults()[-1]
    with pytest.raises(CommandError):
        world.command("verify")
    world.command("correct")
    assert faults() == []


def test_a_difference_that_waits_excuses_only_its_own_amount(billed):
    world.imported("readings", "meter,date,value", "M1,2024-03-31,2800")
    assert faults() == []
    misread()
    assert "differs by +143,99 zł" in faults()[0]
    Reading.objects.filter(date=day("2024-03-31")).update(value=3000)
    assert faults() == [MARCH + "a correction of -287,98 zł waits that the facts do not call for."]


def test_a_difference_that_is_on_no_list_excuses_nothing(billed):
    world.imported("readings", "meter,date,value", "M1,2024-03-31,2900")
    Fix.objects.all().delete()
    assert "differs by -143,99 zł" in faults()[0]


def test_an_amount_waived_without_a_record_is_caught(billed):
    TariffGroup.objects.update(subscription=Decimal("11.06"))
    BilledPeriod.objects.update(waived=1)
    assert faults()[-1] == MARCH + "+1,00 zł is left out without a record."


def test_a_forecast_marked_as_settled_that_no_invoice_took_back_is_caught(billed):
    on_demand.issue_now(
        billed.customer, lambda: on_demand.forecast(billed, day("2024-04-30"), m3=100), day("2024-04-05")
    )
    BilledPeriod.objects.filter(is_forecast=True).update(settled_by=billed.billed_periods.first().invoice)
    assert "the forecast differs by +154,05 zł from what was taken back" in faults()[0]


def test_it_can_be_narrowed_to_a_seller_or_a_date(billed):
    world.seller("efengaz")
    TariffGroup.objects.update(subscription=Decimal("11.06"))
    assert [len(faults(since=day(since))) for since in ("2024-02-29", "2024-03-01", "2024-04-01")] == [2, 1, 0]
    world.command("verify", "--seller", "efengaz")
    world.command("verify", "--since", "01.04.2024")
    with pytest.raises(CommandError, match="błędy: 3"):
        world.command("verify", "--seller", "energomedia")
    assert not Proof.objects.exists()


def test_its_queries_do_not_grow_with_the_points_and_it_reports_progress(billed):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            assert faults(progress=lambda *counts: seen.append(counts)) == []
        return len(captured)

    seen = []
    few = queries()
    for _ in range(5):
        point({"2024-01-31": 1000, "2024-02-29": 2000})
    bill("2024-02", "2024-04-05")
    assert (queries(), seen) == (few, [(1, 1), (6, 6)])


def test_the_workers_prove_the_books_once_a_night_and_make_up_for_one_missed(billed, time_machine):
    for moment, proofs in [((5, 23), 1), ((6, 1), 1), ((6, 2), 2), ((6, 3), 2), ((8, 11), 3)]:
        time_machine.move_to(datetime(2040, 4, *moment, 7, tzinfo=WARSAW))
        tasks.prove_books_nightly.call_local()
        assert Proof.objects.count() == proofs


def test_a_check_whose_worker_died_is_begun_again():
    now = timezone.now()
    Proof.objects.create(started_at=now)
    assert [proving.is_due(now + timedelta(hours=hours)) for hours in (5, 7)] == [False, True]


def test_the_dashboard_says_when_the_books_were_proved_or_what_failed(billed, signed_in, time_machine):
    time_machine.move_to(datetime(2040, 4, 6, 2, 7, tzinfo=WARSAW), tick=False)
    clerk, stranger = signed_in("clerk"), signed_in("clerk", sellers=[world.seller("efengaz")])
    assert "Nie było jeszcze kontroli" in words(clerk.get("/"))
    tasks.prove_books.call_local()
    assert "Kontrola rozliczeń z 06.04.2040 02:07: wszystko się zgadza" in words(clerk.get("/"))
    misread()
    tasks.prove_books.call_local()
    assert "wykazała błędy: 1" in words(clerk.get("/"))
    address = f"/billing/proof/{Proof.objects.first().pk}/change/"
    assert ["-143,99 zł" in words(each.get(address)) for each in (clerk, stranger)] == [True, False]
