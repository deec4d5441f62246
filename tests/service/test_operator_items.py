from decimal import Decimal

from complaints.items import Items
from tests import world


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
