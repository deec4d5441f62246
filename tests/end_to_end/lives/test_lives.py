"""Random lives: whatever comes late or goes wrong, each customer pays in the end what the model says.

LIVES=2000 gives the long mode, and LIVES_SEED other stories.
"""

import os
import sys
from collections import Counter
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from random import Random

import pytest
from django.db import transaction
from django.db.models import Sum
from hypothesis import Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from billing.models import BilledPeriod, Fix, Invoice, Waiver
from billing.runs import on_demand
from billing.verification.fresh import fresh
from common.days import Period, add_months, month_end
from payments.accounts import account_of
from tests import world
from tests.end_to_end.lives import office
from tests.end_to_end.lives.model import DAY, PUBLISHED, Market, days

LIVES, SEED = int(os.environ.get("LIVES", 40)), int(os.environ.get("LIVES_SEED", 0))
LIVES_A_STORY, STEPS, STEPS_A_MONTH = 5, 36, 4
STORIES_A_TEST = min(LIVES // LIVES_A_STORY // 2, 20)

sites, picks = st.integers(0, LIVES_A_STORY - 1), st.integers(0, 40)


def recent(choices, pick):
    """Small picks, which Hypothesis favours, mean the latest."""
    choices = sorted(choices)
    return choices[-1 - pick % len(choices)]


class Story(RuleBasedStateMachine):
    """Five points share their runs. Time passes by itself, since Hypothesis leaves some rules out of each story."""

    salt, seen = 0, Counter()

    def __init__(self):
        super().__init__()
        self.savepoint = transaction.savepoint()

    @initialize(number=st.integers(0, 2**32))
    def begin(self, number):
        self.chance = chance = Random(f"{self.salt} {number}")
        self.market, self.month, self.steps, self.paid = Market(), date(2023, 12, 1), 0, Counter()
        tariffs = [chance.choice(list(PUBLISHED)), chance.choice([*PUBLISHED, *["market"] * 4])]
        self.customers = [self.new_customer(chance.choice(tariffs), collective=not place) for place in range(4)]
        self.sites = [office.Site(chance, customer) for customer in (self.customers[0], *self.customers)]
        self.market.calorific = dict.fromkeys(Period(date(2023, 1, 1), office.LAST_DAY).months(), "39.6")
        self.pass_a_month()

    def new_customer(self, tariff, **details):
        is_household = tariff in ("federal-mogul", "market") and self.chance.random() < 0.5
        return (world.household if is_household else world.customer)(tariff, **details)

    @property
    def today(self):
        return month_end(self.month) + 5 * DAY

    def past_day(self, pick):
        return recent(days(date(2024, 1, 2), month_end(self.month)), pick * 5)

    def reading_day(self, site, pick):
        return recent(site.reading_days(month_end(self.month)), pick)

    def pass_a_month(self):
        chance = self.chance
        self.month = add_months(self.month, 1)
        office.restate_calorific_value(self.market, self.month, f"{chance.uniform(38, 42):.3f}")
        last = month_end(self.month)
        office.publish_index(self.market, {day: f"{chance.uniform(120, 230):.2f}" for day in days(self.month, last)})
        if chance.random() < 0.3:
            self.index_value_is_restated(chance.randrange(40), f"{chance.uniform(120, 230):.2f}")
        read_on = [(site, chance.choice([last] * 6 + [last.replace(day=20), None, None, None])) for site in self.sites]
        office.send_readings([site.true_reading(day) for site, day in read_on if day])
        if chance.random() < 0.3:
            self.vacant_point_is_let(chance.randrange(5))
        if chance.random() < 0.3:
            self.point_is_handed_over(chance.randrange(LIVES_A_STORY), 0, chance.choice(["customer", "nobody"]))
        if chance.random() < 0.85:
            self.bill(estimate=chance.random() < 0.7)

    @invariant()
    def every_difference_is_before_a_clerk(self):
        assert [str(fault) for fault in fresh()] == []
        self.steps += 1
        if self.steps % STEPS_A_MONTH == 0:
            self.pass_a_month()
            assert [str(fault) for fault in fresh()] == []

    @rule(estimate=st.booleans())
    def bill(self, estimate):
        world.bill(f"{self.month:%Y-%m}", str(self.today), estimate=estimate)

    @rule()
    def correct(self):
        world.correct(str(self.today))

    @rule(pick=picks)
    def decide_and_correct(self, pick):
        office.decide_all(self.today, pick)
        self.correct()

    @rule(site=sites, pick=picks)
    def late_reading(self, site, pick):
        site = self.sites[site]
        office.send_readings([site.true_reading(self.reading_day(site, pick))])

    @rule(pick=picks)
    def estimates_are_replaced(self, pick):
        estimated = [(site, [last for _first, last, _m3 in site.estimates()]) for site in self.sites]
        office.send_readings([site.true_reading(recent(lasts, pick)) for site, lasts in estimated if lasts])

    @rule(site=sites, pick=picks, error=st.integers(-90, 90))
    def wrong_reading(self, site, pick, error):
        site = self.sites[site]
        site.misread(recent(site.life.readings or [month_end(self.month)], pick), error)

    @rule(site=sites, pick=picks)
    def mistyped_reading(self, site, pick):
        self.sites[site].mistype(self.reading_day(self.sites[site], pick))

    @rule(site=sites, m3=st.none() | st.integers(0, 2500))
    def estimate(self, site, m3):
        self.sites[site].estimate(month_end(self.month), m3)

    @rule(site=sites, ahead=st.integers(0, 50), m3=st.none() | st.integers(0, 2500))
    def forecast(self, site, ahead, m3):
        through = min(self.today + ahead * DAY, office.LAST_DAY)
        self.sites[site].issue(lambda point: on_demand.forecast(point, through, m3=m3), self.today)

    @rule(site=sites)
    def bill_off_cycle(self, site):
        site = self.sites[site]
        if max(site.life.readings, default=date.min) >= site.life.start:
            site.issue(lambda point: on_demand.off_cycle(point, max(site.life.readings)), self.today)

    @rule(pick=picks, value=st.decimals(38, 42, places=3))
    def calorific_value_is_restated(self, pick, value):
        month = recent(Period(date(2023, 12, 1), self.month).months(), pick)
        office.restate_calorific_value(self.market, month, str(value))

    @rule(pick=picks, value=st.decimals(100, 400, places=2))
    def index_value_is_restated(self, pick, value):
        office.publish_index(self.market, {self.past_day(pick): str(value)})

    @rule(site=sites, pick=picks, on_a_reading_day=st.booleans(), price=st.decimals(10, 50, places=3))
    def price_changes(self, site, pick, on_a_reading_day, price):
        site = self.sites[site]
        since = self.reading_day(site, pick) if on_a_reading_day else self.past_day(pick)
        office.change_price(self.market, site.life.tariff, since, str(price))

    @rule(site=sites, pick=picks, capacity=st.sampled_from([110, 111, 500]))
    def capacity_changes(self, site, pick, capacity):
        self.sites[site].change_capacity(self.past_day(pick), capacity)

    @rule(site=sites, pick=st.integers(0, 1))
    def meter_is_exchanged(self, site, pick):
        self.sites[site].exchange_meter(self.month.replace(day=25 - 10 * pick))

    @rule(site=sites, pick=picks)
    def supply_is_suspended_or_resumed(self, site, pick):
        self.sites[site].suspend_or_resume(self.past_day(pick % 12))

    @rule(site=sites, pick=st.integers(0, 9), with_its_reading=st.booleans())
    def contract_ends(self, site, pick, with_its_reading):
        site = self.sites[site]
        if (day := self.reading_day(site, pick)) >= site.life.start:
            site.end_on(day)
        if with_its_reading:
            office.send_readings([site.true_reading(day)])

    @rule(site=sites, pick=st.integers(0, 6), to=st.sampled_from(["stranger", "customer", "nobody"]))
    def point_is_handed_over(self, site, pick, to):
        if to == "stranger":
            self.customers.append(self.new_customer(self.chance.choice(list(PUBLISHED))))
        customer = {"stranger": self.customers[-1], "customer": self.chance.choice(self.customers)}.get(to)
        self.sites[site].hand_over(customer, self.reading_day(self.sites[site], pick), self.today)

    @rule(pick=picks)
    def vacant_point_is_let(self, pick):
        if ended := [site for site in self.sites if site.life.end]:
            ended[pick % len(ended)].hand_over(self.chance.choice(self.customers), month_end(self.month), self.today)

    @rule(pick=picks)
    def contract_goes_on_after_all(self, pick):
        if ended := [site for site in self.sites if site.life.end]:
            ended[pick % len(ended)].end_on(None)

    @rule(site=sites, back=st.booleans())
    def buyer_was_wrong(self, site, back):
        site = self.sites[site]
        if not back:
            self.customers.append(self.new_customer(site.life.tariff))
        site.move_to(self.chance.choice([each for each in self.customers if each.seller.code == site.life.tariff]))

    @rule(pick=picks, amount=st.decimals("0.01", 5000, places=2))
    def payment(self, pick, amount):
        customer = self.customers[pick % len(self.customers)]
        self.paid[customer] += amount
        world.imported("payments", "code,customer,date,amount", f"W{self.steps},{customer.code},{self.today},{amount}")

    def teardown(self):
        try:
            if hasattr(self, "sites") and not sys.exception():
                self.end_every_contract()
                self.compare()
                self.count()
        finally:
            transaction.savepoint_rollback(self.savepoint)

    def end_every_contract(self):
        """Wrong readings and estimates may stay. Only what blocks a bill is put right."""
        if any(site.life.start > month_end(self.month) for site in self.sites):
            self.pass_a_month()
        for site in self.sites:
            site.end_on(site.life.end or month_end(self.month))
            lacking = site.mistyped | ({life.end for life in site.lives} - site.life.readings.keys())
            office.send_readings([site.true_reading(day) for day in lacking])
        for _round in range(3):
            self.decide_and_correct(self.chance.randrange(2))
            self.bill(estimate=False)
        assert (Fix.objects.count(), world.faults(), world.unreconciled()) == (0, [], [])

    def count(self):
        documents = Invoice.objects.filter(status="issued").values_list("type", "reason")
        Story.seen.update(each.lower() for kind, reason in documents for each in (reason or kind).split(", "))
        Story.seen.update(lives=len(self.sites), waivers=Waiver.objects.count())
        Story.seen.update(households=Invoice.objects.filter(customer__kind="household", status="issued").count())
        successions = [(new.start - old.end).days for site in self.sites for old, new in pairwise(site.lives)]
        Story.seen.update("handovers" if days == 1 else "vacancies" for days in successions)

    def compare(self):
        expected = Counter()
        for site in self.sites:
            for life, buyer, contract in zip(site.lives, site.buyers, site.point.contracts.all(), strict=True):
                billed = BilledPeriod.objects.filter(contract=contract, is_forecast=False)
                site.learn_what_clerks_did(life, billed)
                assert list(billed.values_list("first_day", "last_day")) == list(life.periods()), site
                waived = Waiver.objects.filter(billed__contract=contract).values_list("amount", flat=True)
                is_limited = life.tariff != "efengaz" or min(life.capacities.values()) <= 110
                assert sum(waived) >= 0
                assert (site.was_misread and is_limited) or not waived, site
                expected[buyer] += life.net(self.market) - Fraction(sum(waived))
        for customer in self.customers:
            issued = Invoice.objects.filter(customer=customer, status="issued")
            net, vat = (issued.aggregate(sum=Sum(name, default=Decimal(0)))["sum"] for name in ("net", "vat"))
            assert net == expected[customer], customer
            # Each invoice rounds its own VAT.
            assert abs(vat - net * Decimal("0.23")) <= issued.filter(corrects=None).count() * Decimal("0.005")
            assert account_of(customer.pk, date.max).balance == net + vat - self.paid[customer]


@pytest.mark.django_db
@pytest.mark.parametrize("part", range(LIVES // LIVES_A_STORY // STORIES_A_TEST))
def test_each_customer_pays_in_the_end_what_the_final_facts_give(part):
    Story.salt, Story.seen = f"{SEED}-{part}", Counter()
    options = settings(
        max_examples=STORIES_A_TEST, stateful_step_count=STEPS, phases=[Phase.generate], derandomize=False
    )
    run_state_machine_as_test(seed(Story.salt)(Story), settings=options)
    print(dict(Story.seen))  # with -rP: what the stories went through
    assert Story.seen["lives"] >= STORIES_A_TEST * LIVES_A_STORY
    assert all(Story.seen[each] for each in ("handovers", "vacancies", "households", "skorygowana wartość indeksu"))
