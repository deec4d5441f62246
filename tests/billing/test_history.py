"""What a run takes from months that earlier runs have billed."""

from itertools import accumulate

import pytest

from billing.models import Invoice
from common.days import Period, month_end
from tests.world import bill, day, point

pytestmark = pytest.mark.django_db
MONTH_ENDS = [str(month_end(month)) for month in Period(day("2024-01-01"), day("2025-01-31")).months()]


def next_january(monthly_m3):
    """The draft for January 2025, after all of 2024 was issued."""
    point(dict(zip(MONTH_ENDS, accumulate(monthly_m3), strict=True)))
    bill("2024-12", "2025-01-03")
    return bill("2025-01", accept_warnings=False)[-1]


def test_the_chart_and_the_comparison_show_the_billed_year():
    monthly_m3 = [900, 800, 700, 600, 500, 400, 410, 510, 610, 710, 810, 910, 950]
    details = next_january(monthly_m3).periods.get().details
    assert details["chart"] == [m3 * 11 for m3 in monthly_m3]
    assert details["year_earlier"] == 9900


@pytest.mark.parametrize(
    ("last_january", "december", "status"),
    [(5000, 500, Invoice.Status.DRAFT), (500, 5000, Invoice.Status.DRAFT), (500, 500, Invoice.Status.HELD)],
)
def test_a_large_amount_is_usual_if_last_month_or_a_year_ago_had_one(last_january, december, status):
    assert next_january([last_january, *[500] * 10, december, 5000]).status == status
