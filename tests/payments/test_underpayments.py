"""Under Energomedia, 1000 m³ is (11,000 kWh × 13.090 gr + 10.06) × 1.23 = 1783.45 zł, and 600 m³ is 1075.02 zł."""

from decimal import Decimal

import pytest

from billing.corrections import amending
from billing.runs import on_demand
from tests import world
from tests.payments.test_ledger import pay
from tests.world import bill, day, point

pytestmark = pytest.mark.django_db


def forecast(at, through, on, m3=600):
    return on_demand.issue_now(at.customer, lambda: on_demand.forecast(at, day(through), m3=m3), day(on))[0].invoice


def added(invoice):
    return invoice.to_pay - invoice.gross


def settled_short(tariff="energomedia"):
    """January's forecast is paid. Its settlement asks for the other 400 m³ by 19 February."""
    at = point({"2024-01-31": 1000, "2024-02-29": 2000, "2024-03-31": 3000}, tariff=tariff)
    pay(at.customer, "2024-01-10", forecast(at, "2024-01-31", "2024-01-02").gross)
    return at, bill("2024-01", "2024-02-05")[-1]


@pytest.mark.parametrize("tariff", ["energomedia", "federal-mogul", "efengaz"])
def test_an_unpaid_settlement_is_added_once_to_the_next_invoice(tariff):
    _at, settlement = settled_short(tariff)
    february, march = bill("2024-02", "2024-03-05")[-1], bill("2024-03", "2024-04-05")[-1]
    assert settlement.gross > 0
    assert (added(february), added(march)) == (settlement.gross, 0)


def test_a_forecast_that_comes_first_takes_the_unpaid_settlement():
    at, settlement = settled_short()
    february = forecast(at, "2024-02-29", "2024-02-20")
    assert (february.gross, february.to_pay) == (Decimal("1075.02"), Decimal("1783.45"))
    assert f"{settlement.number} 708,43" in world.printed(february)
    pay(at.customer, "2024-02-25", february.gross, february.number)
    assert added(bill("2024-02", "2024-03-06")[-1]) == 0


def test_a_settlement_is_not_added_until_it_is_overdue():
    at, _settlement = settled_short()
    february = forecast(at, "2024-02-29", "2024-02-19")
    pay(at.customer, "2024-02-25", february.gross, february.number)
    assert (added(february), added(bill("2024-02", "2024-03-05")[-1])) == (0, Decimal("708.43"))


def test_a_forecast_also_takes_what_is_left_of_a_partly_paid_invoice():
    at = point({"2024-01-31": 1000})
    bill("2024-01", "2024-02-05")
    pay(at.customer, "2024-02-10", 1700)
    assert added(forecast(at, "2024-02-29", "2024-02-20")) == Decimal("83.45")


def test_a_reissued_forecast_takes_no_underpayment():
    at, _settlement = settled_short()
    early = forecast(at, "2024-02-29", "2024-02-10")
    made = on_demand.issue_now(
        at.customer, lambda: amending.cancellation(early, "Błąd", reissue=True), day("2024-03-01")
    )
    assert [added(paper.invoice) for paper in made] == [0, 0]
