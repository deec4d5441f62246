from decimal import Decimal

import pytest

from common.admin.base import OBSTACLES_SHOWN
from common.db import bulk
from customers.models import Meter, Reading
from tests import world
from tests.world import day

pytestmark = pytest.mark.django_db


def test_inserted_rows_get_their_own_keys_also_after_a_deletion(monkeypatch):
    monkeypatch.setattr(bulk, "ROWS_AT_ONCE", 2)
    meter = world.point({"2024-01-31": 1}).meters.get()
    Reading.objects.all().delete()
    rows = [Reading(meter=meter, date=day(f"2024-02-0{value}"), value=value) for value in range(1, 6)]
    bulk.insert_rows(rows)
    assert dict(Reading.objects.values_list("pk", "value")) == {row.pk: row.value for row in rows}


def test_a_row_that_names_an_unsaved_record_is_refused():
    with pytest.raises(ValueError, match="unsaved related object"):
        bulk.insert_rows([Reading(meter=Meter(), date=day("2024-01-31"), value=1)])


def test_bulk_history_holds_each_state_with_its_author(clerk):
    meter = world.point().meters.get()
    reading = Reading(meter=meter, date=day("2024-01-31"), value=1, conversion_factor=Decimal("11.123456"))
    bulk.insert_with_history([reading], reason="first")
    reading.value, reading.hold_reason = 2, {"why": "żółć"}
    bulk.update_with_history([reading], ["value", "hold_reason"], user=clerk.user)
    names = ("history_type", "value", "conversion_factor", "hold_reason", "history_user", "history_change_reason")
    assert list(reading.history.values_list(*names)) == [
        ("~", 2, Decimal("11.123456"), {"why": "żółć"}, clerk.user.pk, ""),
        ("+", 1, Decimal("11.123456"), None, None, "first"),
    ]


def test_a_record_in_use_is_not_deleted_and_its_page_names_only_a_few_obstacles(signed_in):
    meter = world.point({f"2024-01-{value}": value for value in range(10, 30)}).meters.get()
    page = signed_in("administrator").post(f"/customers/meter/{meter.pk}/delete/", {"post": "yes"})
    assert len(page.context["protected"]) == OBSTACLES_SHOWN
    assert Meter.objects.filter(pk=meter.pk).exists()
