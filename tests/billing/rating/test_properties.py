import contextlib
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate, pairwise

from hypothesis import given
from hypothesis import strategies as st

from billing.rating import engine
from billing.rating.blocked import Blocked
from billing.rating.months import charged_days
from billing.rating.schedule import periods_due
from common.days import DAY, Period
from common.money import round_half_up, to_grosz
from tests.billing.rating.build import EFENGAZ, ENERGOMEDIA, changed, operator, point, terms

starts = st.dates(date(2023, 1, 1), date(2025, 12, 31))
gaps = st.lists(st.tuples(st.integers(1, 70), st.integers(0, 5000)), min_size=1, max_size=12)


def readings_after(start, steps):
    offsets, dials = accumulate(days for days, _ in steps), accumulate(m3 for _, m3 in steps)
    return {str(start + timedelta(offset - 1)): dial for offset, dial in zip(offsets, dials, strict=True)}


@given(st.fractions(-(10**9), 10**9), st.integers(0, 6))
def test_rounding_goes_to_the_nearest_and_is_the_same_on_both_sides_of_zero(value, places):
    rounded = round_half_up(value, places)
    assert abs(Fraction(rounded) - value) <= Fraction(1, 2 * 10**places)
    assert round_half_up(-value, places) == -rounded


@given(st.integers(0, 10**9))
def test_half_a_grosz_goes_away_from_zero(grosze):
    half = Decimal(grosze) / 100 + Decimal("0.005")
    assert to_grosz(half) == to_grosz(Fraction(half)) == -to_grosz(-half) == Decimal(grosze + 1) / 100


@given(starts, gaps)
def test_however_a_contract_is_cut_each_started_month_is_paid_once(start, steps):
    ends = [start - DAY, *map(date.fromisoformat, readings_after(start, steps))]
    fees = [day for before, last in pairwise(ends) for day in charged_days(Period(before + DAY, last), start=start)]
    assert len({(day.year, day.month) for day in fees}) == len(fees)
    assert len(fees) == (ends[-1].year - start.year) * 12 + ends[-1].month - start.month + 1


@given(starts, gaps, st.integers(1, 12), st.randoms(use_true_random=False))
def test_periods_cover_every_day_once_whichever_months_are_run(start, steps, cycle, chance):
    readings = readings_after(start, steps)
    rated = point(start=str(start), end=max(readings), cycle_months=cycle, readings=readings)
    months = list(Period(start, rated.end).months())
    periods = []
    for month in [*chance.choices(months, k=6), months[-1]]:
        with contextlib.suppress(Blocked):
            periods.extend(periods_due(rated, first=periods[-1].last + DAY if periods else start, month=month))
    assert (periods[0].first, periods[-1].last) == (start, rated.end)
    assert all(after.first == before.last + DAY for before, after in pairwise(periods))
    assert sum(engine.rate(rated, period).m3 for period in periods) == sum(m3 for _, m3 in steps)


@given(
    starts,
    gaps,
    st.sets(st.integers(1, 200), max_size=4),
    st.sampled_from([ENERGOMEDIA, EFENGAZ]),
    st.sampled_from([None, Decimal("37.5")]),
)
def test_split_parts_add_up(start, steps, offsets, tariff, share):
    changes = [str(start + timedelta(offset)) for offset in sorted(offsets)]
    for number, day in enumerate(changes):
        tariff = changed(tariff, day, price=f"2{number}.123", subscription=f"1{number}.37")
    network = operator(
        ("2019-01-01", "3", "40", "0.7"),
        *((day, f"4.{number}", "40", f"0.8{number}") for number, day in enumerate(changes[::2])),
    )
    readings = readings_after(start, steps)
    period = Period(start, date.fromisoformat(max(readings)))
    contract = terms(tariff, capacity=500, heating_share=share, distribution_tariff=network)
    bill = engine.rate(point(contract, start=str(start), readings=readings), period)

    def quantity(kind):
        return sum(line.quantity for line in bill.lines if line.kind == kind)

    assert quantity("gas") == quantity("distribution_variable") == 11 * sum(m3 for _, m3 in steps)
    assert quantity("subscription") == len(list(period.months()))
    assert quantity("distribution_fixed") == 500 * period.hours()
    assert all(line.quantity >= 0 for line in bill.lines)
