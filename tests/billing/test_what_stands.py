"""The next correction starts from what the last one left. 100 m³ cost 143.99 zł, a month's subscription 10.06 zł."""

from decimal import Decimal

import pytest

from billing.corrections import amending, proposals
from billing.models import BilledPeriod, Fix, Waiver
from billing.runs import on_demand
from tariffs.models import TariffGroup, VatRate
from tests import world
from tests.world import bill, change, correct, day, nets, paid_by, point, read

pytestmark = pytest.mark.django_db


def test_a_corrected_period_stands_by_its_new_use_and_vat_rate():
    at = point({"2024-01-31": 310})
    bill("2024-02", "2024-03-05", estimate=True)
    read(at, {"2024-02-29": 410})
    VatRate.objects.create(valid_from=day("2024-02-01"), rate=8)
    assert nets(correct()) == ["-273.58"]  # 100 m³ in place of 290
    february = BilledPeriod.objects.get(last_day=day("2024-02-29"))
    assert (february.basis, february.kwh, february.vat_rate, february.closing) == ("actual", 1100, 8, {"M1": 410})


def test_a_waiver_that_a_correction_shows_is_made_once_and_grows_only_by_a_further_rise():
    at = point({"2024-01-31": 100, "2024-02-29": 200})
    bill("2024-02", "2024-03-05")
    read(at, {"2024-01-31": 200, "2024-02-29": 300})
    TariffGroup.objects.update(subscription=Decimal("11.06"))
    assert (nets(correct()), Fix.objects.count()) == (["1.00", "1.00"], 0)
    read(at, {"2024-01-31": 400, "2024-02-29": 500})
    assert (correct(), [str(each.amount) for each in Waiver.objects.order_by("pk")]) == ([], ["143.99", "287.98"])


def test_what_was_let_stand_still_stands_after_a_correction():
    point({"2024-01-31": 100})
    bill("2024-01", "2024-02-05")
    TariffGroup.objects.update(subscription=Decimal("13.06"))
    BilledPeriod.objects.update(left_standing=2)
    assert (nets(correct()), Fix.objects.count()) == (["1.00"], 0)


def test_a_period_that_a_correction_cut_short_remembers_how_far_it_reached():
    at = point({"2024-01-20": 100, "2024-03-31": 300}, cycle_months=3)
    bill("2024-03", "2024-04-05")
    change(at, end_date=day("2024-01-20"))
    assert (nets(correct()), BilledPeriod.objects.get().reach) == (["-308.10"], day("2024-03-31"))


def test_every_customer_is_corrected_however_many_parts_they_make(monkeypatch):
    monkeypatch.setattr(proposals, "CUSTOMERS_PER_PART", 1)
    point({"2024-01-31": 100}), point({"2024-01-31": 100})
    bill("2024-01", "2024-02-05")
    TariffGroup.objects.update(subscription=Decimal("11.06"))
    assert nets(correct()) == ["1.00", "1.00"]


def test_a_collective_invoice_is_reissued_with_all_its_points():
    owner = world.customer(collective=True)
    point({"2024-01-31": 100}, of=owner), point({"2024-01-31": 200}, of=owner)
    (invoice,) = bill("2024-01", "2024-02-05")
    on_demand.issue_now(owner, lambda: amending.cancellation(invoice, "Zły NIP", reissue=True), day("2024-02-06"))
    assert paid_by(owner) == "452.09"
