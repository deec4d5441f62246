"""Forecasts of 456.43 and 427.63 zł net, against a quarter in which 100 m³ were used: 143.99 + 3 × 10.06 zł."""

from decimal import Decimal

import pytest

from billing.models import Invoice, Problem
from common.polish.wording import say
from einvoices.models import Filing
from tests import world
from tests.einvoices import test_misbehaviour, test_sending
from tests.einvoices.test_sending import assert_each_is_in_ksef_once, connect, rounds
from tests.einvoices.test_xml import texts, xml_of

clock = test_sending.clock
FORECASTS = ["FP/ENE/2024/00001", "FP/ENE/2024/00002"]


def settled(m3=100):
    at = world.point(cycle_months=3, monthly_forecasts=True, terms={"annual_kwh": 40150})
    world.bill("2024-01", "2024-02-01"), world.bill("2024-02", "2024-03-01")
    world.read(at, {"2024-03-31": m3})
    return world.bill("2024-03", "2024-04-02")[-1]


@pytest.mark.parametrize(
    ("setting", "m3", "net", "kind"),
    [(False, 100, "-709.89", "VAT"), (True, 100, "-709.89", "KOR"), (True, 1000, "586.02", "VAT")],
)
def test_only_a_negative_settlement_of_a_seller_who_chose_so_is_a_correction(setting, m3, net, kind):
    world.seller(settles_by_correction=setting)
    invoice = settled(m3)
    root = xml_of(invoice)
    assert (invoice.net, texts(root, "RodzajFaktury")) == (Decimal(net), [kind])
    assert texts(root, "NrFaKorygowanej") == (FORECASTS if kind == "KOR" else [])
    assert ("Faktura korygująca" in world.printed(invoice)) == (kind == "KOR")
    assert world.faults() == []


def test_it_waits_for_its_forecasts_and_cites_their_ksef_numbers(ksef, clock):
    world.seller(settles_by_correction=True)
    connect()
    assert not settled().is_issued
    assert FORECASTS[0] in say(Problem.objects.get().reason)
    rounds(clock)
    invoice = world.bill("2024-03", "2024-04-02")[-1]
    rounds(clock)
    assert_each_is_in_ksef_once(ksef)
    numbers = [Filing.objects.get(invoice__number=each).number for each in FORECASTS]
    assert texts(xml_of(invoice), "NrKSeFFaKorygowanej") == numbers
    assert f"Dotyczy faktury {FORECASTS[1]} z dnia 01.03.2024 (KSeF {numbers[1]})" in world.printed(invoice)


def test_issued_again_it_is_still_their_correction():
    world.seller(settles_by_correction=True)
    test_misbehaviour.cancel(settled())
    assert texts(xml_of(Invoice.objects.order_by("pk").last()), "NrFaKorygowanej") == FORECASTS
