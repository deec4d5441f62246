import pytest

from customers.models import Point
from tests import world

pytestmark = pytest.mark.django_db


def test_accepting_warnings_leaves_a_draft_that_follows_a_changed_reading_held():
    point = world.point({"2024-01-31": 1000})
    world.bill("2024-01", "2024-02-05")
    world.read(point, {"2024-01-31": 900, "2024-02-29": 2000})
    assert [each.status for each in world.bill("2024-02", "2024-03-05")] == ["issued", "held"]


def test_accepting_warnings_leaves_a_draft_above_the_sellers_limit_held():
    world.seller(review_above=1000)
    world.point({"2024-01-31": 1000})
    assert [each.status for each in world.bill("2024-01", "2024-02-05")] == ["held"]


def test_saving_a_point_read_before_a_run_keeps_how_far_it_is_billed():
    point = world.point({"2024-01-31": 1000})
    world.bill("2024-01", "2024-02-05")
    point.city = "Zgierz"
    point.save()
    assert Point.objects.values_list("city", "billed_until").get() == ("Zgierz", world.day("2024-01-31"))
