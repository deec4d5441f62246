from decimal import Decimal

import pytest

from billing.models import Charge
from common.errors import Refusal
from complaints import amounts, granting
from complaints.items import Items, delay_of
from complaints.models import Bonifikata
from letters.writing import pdf_of
from tests import world
from tests.browsing import fill, words
from tests.complaints.test_cases import TODAY, answered, grant, opened, propose

pytestmark = pytest.mark.django_db
FAILED_ON = world.day("2024-03-01")


def test_the_operators_items_are_offered_beside_the_sellers(db):
    operator = world.operator()
    for code in ("late_answer", "fault_report"):
        operator.versions.get().bonifikata_items.create(code=code, name=code, amount=Decimal(5))
    point = world.point(tariff="efengaz", terms={"distribution_tariff": operator})
    items = Items([point.customer_id]).on(point.customer_id, point.pk, world.day("2024-03-01"))
    assert {code: str(item.amount) for code, item in items.items()} == {
        "billing_information": "85.43",
        "late_answer": "17.09",
        "fault_report": "5.00",
    }


def on_the_network(code, amount, *, tariff="efengaz", **item):
    """A point in the operator's group W, whose tariff has one item."""
    operator = world.operator()
    operator.versions.get().bonifikata_items.create(code=code, name="Uchybienie", amount=Decimal(amount), **item)
    return world.point(tariff=tariff, terms={"distribution_tariff": operator})


def service(at, key):
    return amounts.for_service(at.customer, at, key, FAILED_ON)


def work_out(request, ground):
    return f"/complaints/bonifikata/work-out/?request={request.pk}&ground={ground}"


@pytest.mark.parametrize("groups", ["W", "w", "X, W"])
def test_an_operators_item_is_granted_in_its_distribution_group(groups):
    assert service(on_the_network("notice", 120, groups=groups), "notice").amount == 120


def test_the_sellers_group_does_not_earn_an_operators_item():
    with pytest.raises(Refusal, match="G1"):
        service(on_the_network("notice", 120, tariff="energomedia", groups="G1"), "notice")


@pytest.mark.parametrize(("groups", "amount"), [("W", 90), ("X", 0)])
def test_an_operators_daily_amount_goes_by_the_distribution_group(groups, amount):
    at = on_the_network("late_meter_check", 30, per_day=True, groups=groups)
    assert delay_of(opened(at, kind="meter_check"), world.day("2024-03-21")).amount == amount  # 3 days late


def test_the_sellers_and_the_operators_failures_of_one_code_are_each_paid_once():
    at = on_the_network("billing_information", 140, clause="8.1")
    for key in ("billing_information", "operator:billing_information"):
        letter = grant(propose(at, service(at, key)))
        with pytest.raises(Refusal):
            propose(at, service(at, key))
    assert sorted(Charge.objects.values_list("net", flat=True)) == [-140, Decimal("-85.43")]
    assert "Uchybienie (taryfa operatora)" in world.text_of(pdf_of(letter))


def test_an_item_that_only_the_operator_has_is_not_paid_again_under_its_other_key():
    at = on_the_network("fault_report", 140)
    propose(at, service(at, "fault_report"))
    with pytest.raises(Refusal):
        propose(at, service(at, "operator:fault_report"))


def test_the_form_tells_the_operators_item_from_the_sellers(clerk):
    at = on_the_network("billing_information", 140)
    address = work_out(opened(at, kind="bonifikata"), "service")
    clerk.cookies["django_language"] = "en"
    assert "The operator's tariff: Uchybienie" in words(clerk.get(address))
    for key, amount in (("billing_information", "85.43"), ("operator:billing_information", "140")):
        fill(clerk, address, item=key, day="01.03.2024")
        assert Bonifikata.objects.get().amount == Decimal(amount)


def test_a_late_case_is_paid_once_by_the_sellers_tariff_or_the_operators(clerk):
    at = on_the_network("late_answer", 30, per_day=True)
    late, request = answered(opened(at)), opened(at, kind="bonifikata")
    assert amounts.for_delay(late).amount == Decimal("51.27")  # 3 × 17.09
    fill(clerk, work_out(request, "delay"), of_operator="on")
    grant(request)
    assert Charge.objects.get().net == -90
    with pytest.raises(Refusal):
        granting.propose(opened(at, kind="bonifikata"), amounts.for_delay(late), TODAY, user=None)


def test_a_claim_from_the_late_cases_page_can_take_the_operators_amount(clerk):
    late = answered(opened(on_the_network("late_answer", 30, per_day=True)))
    fill(clerk, f"/complaints/complaint/{late.pk}/claim/", of_operator="on")
    assert Bonifikata.objects.get().amount == 90


def test_without_an_operators_item_there_is_no_choice_of_tariff(clerk):
    at = world.point()
    late = answered(opened(at))
    assert "of_operator" not in clerk.get(work_out(opened(at, kind="bonifikata"), "delay")).context["form"].fields
    with pytest.raises(Refusal):
        amounts.for_delay(late, of_operator=True)
