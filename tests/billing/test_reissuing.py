"""What a correction to zero takes back, and who pays again. 100 m³ cost 143.99 zł, a month's subscription 10.06 zł."""

from decimal import Decimal

import pytest

from billing.corrections import amending
from billing.models import Charge, Invoice
from billing.runs import on_demand
from common.errors import Refusal
from tariffs.models import Seller, TariffGroup
from tests import world
from tests.world import bill, change, correct, day, nets, paid_by, point, read

pytestmark = pytest.mark.django_db


def reissue(invoice, on="2024-06-03"):
    def make():
        return amending.cancellation(Invoice.objects.get(pk=invoice.pk), "Zły nabywca", reissue=True)

    return [paper.invoice for paper in on_demand.issue_now(invoice.customer, make, day(on))]


def charge(customer, net, **details):
    return Charge.objects.create(customer=customer, date=day("2024-01-20"), name="Opłata", net=net, **details)


def test_fees_and_rebates_are_billed_once_and_move_to_the_right_buyer_with_their_invoice():
    at = point({"2024-01-31": 100, "2024-02-29": 200})
    wrong, charges = at.customer, [charge(at.customer, 50), charge(at.customer, -20, outside_vat=True)]
    january, february = bill("2024-02", "2024-03-05")
    assert sorted(nets([january, february])) == ["154.05", "204.05"]
    assert not any(Charge.objects.get(pk=each.pk).is_waiting for each in charges)
    change(at, customer=world.customer())
    reissue(january), reissue(february)
    assert (paid_by(wrong), paid_by(at.customer)) == ("0.00", "358.10")


def test_on_a_collective_invoice_a_points_fee_follows_the_point_and_the_customers_own_stays():
    owner = world.customer(collective=True)
    goes, _stays = (point({"2024-01-31": 100}, of=owner) for _ in range(2))
    charge(owner, 50, point=goes), charge(owner, 7)
    (invoice,) = bill("2024-01", "2024-02-05")
    change(goes, customer=world.customer())
    reissue(invoice)
    assert (paid_by(owner), paid_by(goes.customer)) == ("161.05", "204.05")


def test_an_invoice_of_fees_alone_can_be_corrected_to_zero_but_its_correction_cannot():
    owner = world.customer()
    charge(owner, 50)
    (paper,) = on_demand.issue_now(owner, lambda: on_demand.charges_now(owner), day("2024-02-05"))
    zero, again = reissue(paper.invoice)
    assert nets([zero, again]) == ["-50.00", "50.00"]
    with pytest.raises(Refusal):
        amending.cancellation(zero, "Pomyłka", reissue=True)


def test_a_correction_to_zero_leaves_no_gas_and_the_new_invoice_keeps_what_was_waived():
    at = point({"2024-01-31": 100, "2024-02-29": 200})
    january, _february = bill("2024-02", "2024-03-05")
    read(at, {"2024-01-31": 200, "2024-02-29": 300})
    TariffGroup.objects.update(subscription=Decimal("11.06"))
    assert nets(correct()) == ["1.00", "1.00"]
    zero, again = reissue(january)
    period = zero.periods.get()
    assert (period.m3, period.kwh, period.details["excise"]["m3"], period.details["excise"]["heating_m3"]) == (0,) * 4
    assert (nets([zero, again]), "waived" in period.details, correct()) == (["-155.05", "155.05"], False, [])


def test_vat_by_lines_stays_with_the_invoice_through_its_correction_and_reissue():
    world.seller(vat_rounding="line")
    at = point({"2024-01-31": 700})
    (invoice,) = bill("2024-01", "2024-02-05")
    Seller.objects.update(vat_rounding="total")
    read(at, {"2024-01-31": 300})
    # 231.82 + 2.31 zł, then 99.35 + 2.31 zł. On the totals each would be a grosz more.
    documents = [invoice, *correct(), *reissue(invoice)]
    assert [str(each.vat) for each in documents] == ["234.13", "-132.47", "-101.66", "101.66"]


def test_a_forecast_is_taken_back_with_the_vat_that_stands_after_its_correction_and_reissue():
    at = point({"2024-01-31": 1000})
    (paper,) = on_demand.issue_now(
        at.customer, lambda: on_demand.forecast(at, day("2024-01-31"), m3=100), day("2024-01-02")
    )
    _zero, forecast = reissue(paper.invoice, "2024-01-03")
    TariffGroup.objects.update(subscription=Decimal("11.06"))
    correct("2024-01-04")
    settlement = bill("2024-01", "2024-02-05")[-1]
    assert str(settlement.vat) == "298.06"  # 23% of 1450.96 zł, less 23% of 155.05 zł
    with pytest.raises(Refusal):
        amending.cancellation(forecast, "Pomyłka", reissue=False)
    zero, again = reissue(settlement)
    assert [(str(each.net), str(each.vat)) for each in (zero, again)] == [
        ("-1295.91", "-298.06"),
        ("1295.91", "298.06"),
    ]
    assert [str(line.fixed_vat) for line in zero.lines.filter(kind="forecast")] == ["35.66"]
