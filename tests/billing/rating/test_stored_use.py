"""A billed period keeps its use, which later corrections rate again."""

import json
from decimal import Decimal

from billing.rating.usage import Peak, Usage
from tests.billing.rating.build import day, days


def test_stored_use_comes_back_as_it_was():
    early, late = days("2024-01-01", "2024-01-10"), days("2024-01-11", "2024-01-31")
    usage = Usage(
        curves=(((early.eve, 0, False), (early.last, 300, True), (late.last, 1000, False)),),
        unmetered_kwh=((late, 500),),
        peaks=(Peak(early, 210, None), Peak(late, None, Decimal("19.1"))),
        closes_on_reading=True,
    )
    assert Usage.from_json(json.loads(json.dumps(usage.to_json()))) == usage


def test_use_stored_without_saying_how_it_closed_is_split_by_days():
    stored = {"curves": [[["2023-12-31", 0, False], ["2024-01-31", 310, False]]], "unmetered_kwh": [], "peaks": []}
    assert Usage.from_json(stored).m3_through(day("2024-01-30"), recorder_only=False) == 300
