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


@pytest.mark.parametrize(("limit", "status"), [(None, "issued"), (5000, "held")])
def test_accepting_warnings_releases_an_unusual_amount_unless_there_is_a_graver_doubt(limit, status):
    world.seller(review_above=limit)
    world.point({"2024-01-31": 1000, "2024-02-29": 9000})
    world.bill("2024-01", "2024-02-05")
    assert world.bill("2024-02", "2024-03-05", accept_warnings=False)[-1].status == "held"
    assert world.bill("2024-02", "2024-03-05")[-1].status == status


def test_saving_a_point_read_before_a_run_keeps_how_far_it_is_billed():
    point = world.point({"2024-01-31": 1000})
    world.bill("2024-01", "2024-02-05")
    point.city = "Zgierz"
    point.save()
    assert Point.objects.values_list("city", "billed_until").get() == ("Zgierz", world.day("2024-01-31"))
