import pytest

from billing.runs import estimating
from common.days import Period
from common.errors import Refusal
from tests import world

FEBRUARY = Period(world.day("2024-02-01"), world.day("2024-02-29"))


def test_a_correction_that_readings_cannot_give_takes_a_comparable_daily_average(db):
    meter = world.point({"2024-01-31": 620, "2024-02-29": 1620}).meters.get()
    with pytest.raises(Refusal):
        estimating.work_out_unrecorded(meter, FEBRUARY, adjustment=None, can_wait=True, as_correction=True)
    world.bill("2024-02", "2024-03-04")
    meter.point.refresh_from_db()
    estimating.save_estimate(
        estimating.work_out_unrecorded(meter, FEBRUARY, adjustment=None, can_wait=True, as_correction=True)
    )
    # 20 m³ a day × 29 = 580 m³ in place of 1000: 6380 kWh × 13.09 gr = 835.14, less 1439.90.
    assert world.nets(world.correct()) == ["-604.76"]
