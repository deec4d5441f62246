"""Properties of whole stories: random readings, fixes and prices, through the real runs and the database."""

from contextlib import contextmanager
from decimal import Decimal
from itertools import accumulate

import pytest
from django.db import transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from billing import corrections
from billing.inputs.books import load_state
from billing.models import BilledPeriod, Fix, Invoice, Waiver
from billing.rating.engine import rate
from billing.runs import on_demand
from common.money import to_grosz
from tariffs.models import CalorificValue, TariffGroup
from tariffs.versions import copy_version
from tests import world
from tests.world import bill, correct, day, point, read

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("years_later")]
ENDS = ("2024-01-31", "2024-02-29", "2024-03-31")
uses = st.lists(st.integers(0, 3000), min_size=3, max_size=3)
prices = st.decimals(10, 30, places=3)
facts = st.one_of(
    st.tuples(st.just("readings"), uses),
    st.tuples(st.just("price"), prices),
    st.tuples(st.just("calorific"), st.decimals(38, 42, places=3)),
)
tariffs = st.sampled_from(["energomedia", "federal-mogul", "efengaz"])


@contextmanager
def undone_afterwards():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def dials(m3):
    return dict(zip(ENDS, accumulate(m3), strict=True))


@settings(max_examples=40)
@given(
    tariffs,
    st.sampled_from([100, 500]),
    uses,
    st.lists(st.lists(facts, min_size=1, max_size=2), min_size=1, max_size=3),
    st.integers(0, 3),
    st.sampled_from(["2024-06-03", "2028-01-03"]),
)
def test_an_invoice_plus_its_corrections_equals_a_fresh_calculation_less_what_was_waived(
    tariff, capacity, m3, fixes, pick, on
):
    with undone_afterwards():
        at = point(dials(m3), tariff=tariff, capacity=capacity)
        bill("2024-02", "2024-03-05")
        invoices = bill("2024-03", "2024-04-05" if on < "2025" else "2025-01-06")  # so that only some are time-barred
        for fix in fixes:
            for what, value in fix:
                if what == "readings":
                    read(at, dials(value))
                elif what == "price":
                    TariffGroup.objects.update(price_exempt=value)
                else:
                    CalorificValue.objects.filter(month=day("2024-02-01")).update(value=value)
            for review in corrections.refresh(at.customer, today=day(on)).waiting:
                world.decide(at, review.choices[pick % len(review.choices)], on)
            correct(on)
        assert (correct(on), Fix.objects.count()) == ([], 0)
        rated = load_state(at).facts
        for invoice in invoices:
            documents = [invoice, *invoice.corrections.all()]
            waived = sum(each.amount for each in Waiver.objects.filter(billed__invoice=invoice))
            net = rate(rated, invoice.period).net - waived
            assert waived >= 0 or (tariff == "federal-mogul" and invoice.due_date.year + 3 < day(on).year)
            assert sum(each.net for each in documents) == net == BilledPeriod.objects.get(invoice=invoice).net
            assert sum(each.vat for each in documents) == to_grosz(net * Decimal("0.23"))


@settings(max_examples=20)
@given(
    st.lists(st.integers(0, 2000), min_size=1, max_size=3),
    st.integers(0, 5000),
    st.none() | prices,
    st.sampled_from(["total", "line"]),
)
def test_forecasts_plus_settlement_equal_the_plain_bill(expected, real, new_price, rounding):
    with undone_afterwards():
        seller = world.seller(vat_rounding=rounding)
        forecast, plain = (point({ENDS[-1]: real}, cycle_months=3) for _ in range(2))
        for through, m3 in zip(ENDS, expected, strict=False):
            on_demand.issue_now(
                forecast.customer,
                lambda through=through, m3=m3: on_demand.forecast(forecast, day(through), m3=m3),
                day(through),
            )
        if new_price:
            copy_version(seller.tariffs.get().versions.get(), name="Nowy", valid_from=day("2024-01-20")).groups.update(
                price_exempt=new_price
            )
            correct("2024-04-01")
        bill("2024-03", "2024-04-05")
        together, alone = (
            Invoice.objects.filter(customer=forecast.customer),
            Invoice.objects.get(customer=plain.customer),
        )
        assert (sum(each.net for each in together), sum(each.vat for each in together)) == (alone.net, alone.vat)
