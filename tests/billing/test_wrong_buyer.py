from decimal import Decimal

import pytest

from billing.corrections import amending, rulings
from billing.models import BilledPeriod, Fix, Invoice
from billing.runs import on_demand
from tests import world
from tests.browsing import fill, submit, words
from tests.world import bill, change, correct, day, faults, paid_by, point

pytestmark = pytest.mark.django_db
ON = day("2024-06-03")


def reissue(at):
    return on_demand.issue_now(at.customer, lambda: rulings.reissued(at, "Zły nabywca", today=ON), ON)


def moved():
    at = point({"2024-01-31": 1000, "2024-02-29": 2000})
    bill("2024-02", "2024-03-05")
    return at, at.customer, change(at, customer=world.customer())


def test_invoices_to_another_buyer_wait_for_a_supervisor():
    _at, wrong, effects = moved()
    assert ([each.difference for each in effects], correct(), paid_by(wrong)) == ([0, 0], [], "2899.92")
    assert (Fix.objects.get().state, faults()) == ("undecided", [])
    assert "innego odbiorcę" in world.command("correct", "--issue")[1]


def test_a_supervisor_issues_them_all_again_to_the_right_buyer(clerk, supervisor):
    at, wrong, _effects = moved()
    address = supervisor.get(f"/billing/fix/{Fix.objects.get().pk}/change/").context["buttons"][-2].url
    assert clerk.get(address).status_code == 403
    assert "Wystawiono" in words(submit(supervisor, fill(supervisor, address)))
    assert (paid_by(wrong), paid_by(at.customer), Fix.objects.count(), faults()) == ("0.00", "2899.92", 0, [])


def test_a_supervisor_may_keep_the_earlier_buyer(supervisor):
    _at, earlier, _effects = moved()
    address = supervisor.get(f"/billing/fix/{Fix.objects.get().pk}/change/").context["buttons"][-1].url
    assert "Decyzja została zapisana" in words(supervisor.post(address, follow=True))
    assert (paid_by(earlier), Fix.objects.count(), faults()) == ("2899.92", 0, [])


def test_a_point_moved_back_leaves_nothing_waiting():
    at, first, _effects = moved()
    change(at, customer=first)
    assert (Fix.objects.count(), faults()) == (0, [])


@pytest.mark.parametrize(("moves", "expected"), [(True, ["0.00", "1449.96"]), (False, ["1449.96", "0.00"])])
def test_a_reissued_settlement_takes_back_only_its_own_buyers_forecasts(moves, expected):
    at, other = point({"2024-01-31": 1000}), world.customer()
    first = at.customer
    on_demand.issue_now(first, lambda: on_demand.forecast(at, day("2024-01-31"), m3=100), day("2024-01-02"))
    settlement = bill("2024-01", "2024-02-05")[-1]
    if moves:
        change(at, customer=other)
    on_demand.issue_now(first, lambda: amending.cancellation(settlement, "Zły NIP", reissue=True), ON)
    assert faults() == []
    correct()
    assert ([paid_by(first), paid_by(other)], faults()) == (expected, [])
    assert sum(each.vat for each in Invoice.objects.all()) == Decimal("333.49")


def test_a_collective_invoice_is_reissued_to_each_points_customer():
    owner = world.customer(collective=True)
    stays, goes = (point({"2024-01-31": m3}, of=owner) for m3 in (1000, 100))
    bill("2024-01", "2024-02-05")
    change(goes, customer=world.customer())
    assert len(reissue(goes)) == 3
    assert (paid_by(stays.customer), paid_by(goes.customer), faults()) == ("1449.96", "154.05", [])


def test_a_forecast_that_was_credited_to_another_customer_is_found_and_mended():
    """As the first release left it."""
    at = point({"2024-01-31": 1000})
    wrong = at.customer
    on_demand.issue_now(wrong, lambda: on_demand.forecast(at, day("2024-01-31"), m3=100), day("2024-01-02"))
    change(at, customer=world.customer())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("billing.inputs.books.BillingState.own_forecasts", property(lambda book: book.open_forecasts))
        bill("2024-01", "2024-02-05")
    assert BilledPeriod.objects.get(is_forecast=True).difference.state == "undecided"
    reissue(at)
    correct()
    assert (paid_by(wrong), paid_by(at.customer), faults()) == ("0.00", "1449.96", [])
