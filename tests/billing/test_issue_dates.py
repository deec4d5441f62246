from decimal import Decimal

import pytest
from django.core.management import CommandError

from billing.documents.notes import issue_note
from billing.models import Invoice, Problem
from common.errors import Refusal
from tests import world
from tests.browsing import fill, submit, words
from tests.world import bill, correct, day, point, read

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def _tenth_of_february(time_machine):
    time_machine.move_to("2026-02-10 12:00+00:00")


def january():
    return point({"2026-01-31": 1000}, start="2026-01-01")


def test_nothing_is_issued_more_than_31_days_ahead():
    at = january()
    for command in (("bill", "--month", "2026-01"), ("correct",)):
        with pytest.raises(CommandError, match="31 dni"):
            world.command(*command, "--issue", "--issue-date", "2026-03-14")
    with pytest.raises(Refusal, match="31 dni"):
        issue_note(
            at.customer, kind="debit", amount=Decimal(1), on=day("2026-03-14"), template="compensation", user=None
        )
    assert ([each.number for each in bill("2026-01", "2026-03-14")], Problem.objects.count()) == ([None], 1)
    assert bill("2026-01", "2026-03-13")[0].is_issued


def test_a_correction_cannot_be_dated_before_the_previous_one():
    at = january()
    bill("2026-01", "2026-02-01")
    read(at, {"2026-01-31": 900})
    correct("2026-02-09")
    read(at, {"2026-01-31": 950})
    errors = world.command("correct", "--issue", "--issue-date", "2026-02-08", "--no-pdf")[1]
    assert "niż poprzednia korekta" in errors
    assert "FK/ENE/2026/00001, ostatniego dokumentu w serii" in errors
    assert len(correct("2026-02-09")) == 1


@pytest.mark.parametrize(("on", "is_warned"), [("2026-02-07", True), ("2026-02-08", False)])
def test_the_command_warns_of_a_date_before_the_last_in_its_series(on, is_warned):
    january()
    bill("2026-01", "2026-02-08")
    january()
    errors = world.command("bill", "--month", "2026-01", "--issue", "--issue-date", on, "--no-pdf")[1]
    assert ("FV/ENE/2026/00001" in errors, Invoice.objects.filter(status="issued").count()) == (is_warned, 2)


def test_the_browser_asks_about_a_date_before_the_last_in_its_series(clerk):
    january()
    bill("2026-01", "2026-02-08")
    january()
    draft = bill("2026-01")[-1]
    asked = fill(clerk, f"/billing/invoice/{draft.pk}/issue/", issue_date="07.02.2026")
    assert "ostatniego dokumentu w serii" in words(asked)
    assert "FV/ENE/2026/00002" in words(submit(clerk, asked, backdated="on"))
