import json
from decimal import Decimal

import pytest

from billing.analysis import comparing
from common.importing.importer import import_file
from customers.models import Point
from tests import world
from tests.browsing import words
from tests.world import bill, point

pytestmark = pytest.mark.django_db


def test_what_if_prices_the_last_twelve_months_under_another_version(clerk):
    point({"2023-01-31": 1000, "2023-02-28": 2000, "2024-01-31": 3000}, start="2023-01-01")
    point({"2024-01-31": 1000}, capacity=600)
    bill("2024-01", "2024-02-05")
    other = world.seller("federal-mogul").tariffs.get().versions.get()
    priced, too_large = comparing.what_if(Point.objects.all(), other)
    assert (priced.kwh, priced.billed, priced.other) == (
        22000,
        Decimal("3000.52"),
        Decimal("11277.72"),
    )  # each with 12 subscriptions
    assert (too_large.other, len(too_large.left_out)) == (0, 1)
    assert "+8 277,20 zł" in words(
        clerk.get("/billing/externalinvoice/what-if/", {"version": other.pk, "seller": world.seller().pk})
    )


def test_a_parallel_run_lists_billed_expected_and_difference(clerk):
    point({"2024-01-31": 1000, "2024-02-29": 2000})
    file = (
        "point,first_day,last_day,net,gross\n"
        "P1,2024-01-01,2024-01-31,1449.96,1783.45\n"
        "P1,2024-02-01,2024-02-29,1450.00,\n"
        "P1,2024-03-01,2024-03-31,5,\n"
    )
    import_file("external_invoices", file.encode(), name="old.csv")
    march, february, january = json.loads(world.command("export_data", "parallel_run")[0])
    assert (january["difference"], january["expected_gross"], february["difference"]) == ("0.00", "1783.45", "0.04")
    assert "nie ma odczytu" in march["problem"]
    assert "Zgodne co do grosza1" in words(clerk.get("/billing/externalinvoice/compare/"))
