from decimal import Decimal

import pytest

from backoffice.demo.invented import invented_nip
from billing import corrections
from billing.corrections import amending
from billing.models import BilledPeriod, Fix, Invoice, Waiver
from billing.rating.fixes import Choice
from billing.runs import on_demand
from common.errors import Refusal
from tariffs.models import CalorificValue, TariffGroup, VatRate
from tests import world
from tests.world import bill, correct, day, nets, point, read

pytestmark = pytest.mark.django_db
QUARTER = {"2024-01-31": 1000, "2024-02-29": 2000, "2024-03-31": 3000}
ALL_HIGHER = {"2024-01-31": 1100, "2024-02-29": 2200, "2024-03-31": 3300}


def billed(**details):
    at = point(QUARTER, **details)
    bill("2024-03", "2024-04-05")
    return at


def test_no_difference_no_document():
    billed()
    assert correct() == []


@pytest.mark.parametrize(
    ("tariff", "net"), [("energomedia", "-143.99"), ("federal-mogul", "-545.69"), ("efengaz", "-150.13")]
)
def test_an_overcharge_is_refunded_for_every_period(tariff, net):
    read(billed(tariff=tariff), {"2024-01-31": 900, "2024-02-29": 1800, "2024-03-31": 2700})
    assert nets(correct()) == [net] * 3
    assert correct() == []


@pytest.mark.parametrize(
    ("tariff", "capacity", "periods"),
    [("energomedia", 500, 1), ("federal-mogul", 500, 1), ("efengaz", 110, 1), ("efengaz", 111, 3)],
)
def test_an_undercharge_is_limited_to_the_last_period_as_the_tariff_says(tariff, capacity, periods):
    read(billed(tariff=tariff, capacity=capacity), ALL_HIGHER)
    issued = correct()
    assert (len(issued), issued[-1].last_day, Waiver.objects.count()) == (periods, day("2024-03-31"), 3 - periods)


def test_what_is_waived_is_not_offered_again_even_without_a_document():
    read(billed(), {day: value + 100 for day, value in QUARTER.items()})
    assert correct() == []
    assert [each.amount for each in Waiver.objects.all()] == [Decimal("143.99")]
    assert not Fix.objects.exists()
    assert corrections.propose(world.Customer.objects.get(), today=day("2024-06-03")).reviews == []


def test_a_reading_put_back_undoes_its_waiver_and_refunds_only_what_was_paid():
    at = billed()
    read(at, ALL_HIGHER)
    correct()
    read(at, QUARTER)
    assert nets(correct()) == ["-143.99"]
    assert {each.waived for each in BilledPeriod.objects.all()} == {0}


def test_a_fix_that_only_moves_gas_between_periods_corrects_them_all():
    read(billed(), {"2024-01-31": 1100})
    assert nets(correct()) == ["143.99", "-143.99"]


@pytest.mark.parametrize(("choice", "expected"), [(Choice.LIMIT, ["-143.99"]), (Choice.ALL, ["431.97", "-143.99"])])
def test_a_rise_with_some_overcharge_waits_for_a_supervisor(choice, expected):
    at = billed()
    read(at, {"2024-01-31": 1300, "2024-02-29": 2200, "2024-03-31": 3200})
    assert (correct(), Fix.objects.get().state) == ([], "undecided")
    world.decide(at, choice)
    assert nets(correct()) == expected


def test_a_decision_lapses_when_the_differences_change():
    at = billed()
    read(at, {"2024-01-31": 1300, "2024-02-29": 2200, "2024-03-31": 3200})
    world.decide(at, Choice.ALL)
    read(at, {"2024-01-31": 1400})
    assert correct() == []


def test_a_wrong_price_or_calorific_value_is_corrected_without_the_limit():
    billed()
    TariffGroup.objects.update(price_exempt=Decimal("14.09"))
    assert nets(correct()) == ["110.00"] * 3
    CalorificValue.objects.filter(month=day("2024-01-01")).update(value=Decimal("43.2"))
    assert nets(correct()) == ["140.90"]


def test_when_a_reading_and_a_price_were_both_wrong_only_the_readings_part_is_waived():
    read(billed(), ALL_HIGHER)
    TariffGroup.objects.update(price_exempt=Decimal("14.09"))
    assert nets(correct()) == ["110.00", "110.00", "264.99"]
    assert [each.amount for each in Waiver.objects.all()] == [Decimal("154.99")] * 2


def test_a_wrong_vat_rate_is_corrected_with_no_change_of_net():
    billed()
    VatRate.objects.create(valid_from=day("2024-03-01"), rate=8)
    (correction,) = correct()
    assert (correction.net, correction.vat) == (0, Decimal("116.00") - Decimal("333.49"))


def test_a_correction_of_a_correction_starts_from_what_stands_and_cites_the_first_invoice():
    at = billed()
    read(at, {"2024-03-31": 2900})
    (first,) = correct()
    read(at, {"2024-03-31": 2950})
    (second,) = correct()
    assert (second.net, second.corrects) == (Decimal("72.00"), first.corrects)  # 1367.91 − 1295.91
    text = world.printed(second)
    assert "Przed korektą: 900 m³" in text
    assert "z uwzględnieniem korekt: FK/ENE/2024/00001" in text
    assert "Przyczyna korekty: Poprawione odczyty" in text


def test_a_collective_invoice_gets_one_correction_whose_vat_makes_the_whole_right():
    owner = world.customer(collective=True)
    points = [point({"2024-01-31": 7}, of=owner) for _ in range(3)]
    (invoice,) = bill("2024-01", "2024-02-05")
    for at in points[:2]:
        read(at, {"2024-01-31": 0})
    (correction,) = correct()
    assert (correction.periods.count(), invoice.net + correction.net, invoice.vat + correction.vat) == (
        2,
        Decimal("40.26"),
        Decimal("9.26"),
    )


def test_a_period_that_can_no_longer_be_rated_is_reported_and_nothing_is_issued():
    read(billed(), {"2024-03-31": 2900})
    CalorificValue.objects.filter(month=day("2024-01-01")).delete()
    out, err = world.command("correct", "--issue")
    assert "Brak ciepła spalania" in err
    assert "Wystawione korekty: 0" in out


def test_the_next_invoice_is_held_until_a_changed_reading_is_corrected():
    at = billed()
    read(at, {"2024-03-31": 3100, "2024-04-30": 4000})
    assert bill("2024-04", accept_warnings=False)[-1].status == "held"
    correct()
    assert bill("2024-04", accept_warnings=False)[-1].status == "draft"


def amend(invoice, make):
    made = on_demand.issue_now(invoice.customer, make, day("2024-06-03"))
    return [paper.invoice for paper in made]


def test_buyer_details_are_corrected_without_amounts_but_a_nip_is_not():
    owner, invoice = billed().customer, Invoice.objects.last()
    owner.street = "ul. Nowa 1"
    owner.save()
    (correction,) = amend(invoice, lambda: [amending.buyer_correction(Invoice.objects.get(pk=invoice.pk), "Zły adres")])
    assert correction.gross == 0
    assert "przed korektą: Żółć i Gęś 1, ul. Łąkowa 7" in world.printed(correction)
    owner.nip = invented_nip(999)
    owner.save()
    with pytest.raises(Refusal, match="NIP"):
        amending.buyer_correction(Invoice.objects.get(pk=invoice.pk), "Zły NIP")


def test_a_correction_to_zero_undoes_earlier_corrections_too_and_reissues_to_the_right_buyer():
    at = billed()
    read(at, {"2024-01-31": 900, "2024-02-29": 1900, "2024-03-31": 2900})
    (earlier,) = correct()
    at.customer = world.customer()
    at.save()
    invoice = earlier.corrects
    zero, again = amend(invoice, lambda: amending.cancellation(invoice, "Zły nabywca", reissue=True))
    assert invoice.gross + earlier.gross + zero.gross == 0
    assert (zero.customer.code, again.customer.code, again.net) == ("K1", "K2", Decimal("1305.97"))
    read(at, {"2024-01-31": 800, "2024-02-29": 1800, "2024-03-31": 2800})
    assert [each.corrects for each in correct()] == [again]
    with pytest.raises(Refusal):
        amending.cancellation(invoice, "Drugi raz", reissue=True)


def test_billed_days_cannot_be_cancelled_without_a_new_invoice():
    billed()
    with pytest.raises(Refusal):
        amending.cancellation(Invoice.objects.last(), "Bo tak", reissue=False)
