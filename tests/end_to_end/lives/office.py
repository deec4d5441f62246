"""All that a clerk can do to a point, told to the product through its own doors and to the model as plain facts."""

from contextlib import suppress
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import accumulate

from django.contrib.auth.models import User
from django.db import transaction

from billing import corrections
from billing.corrections import rulings
from billing.models import Fix
from billing.rating.estimates import Agreed
from billing.runs import estimating, on_demand
from common.consequences import ImpactCheck
from common.errors import Refusal
from customers.contracts.handover import hand_over
from customers.models import Estimate, Meter, Terms
from letters.models import Letter
from payments.models import Suspension
from tariffs.versions import store_tariff
from tests import world
from tests.end_to_end.lives.model import DAY, Life, days, month_of

LAST_DAY = date(2024, 12, 31)  # of Federal-Mogul's tariff
DIGITS = 5


def restate_calorific_value(market, month, value):
    market.calorific[month] = value
    world.imported("calorific_values", "area,month,value,unit", f"A,{month:%Y-%m},{value},MJ/m3")


def publish_index(market, values):
    for day, value in values.items():
        market.index.setdefault(month_of(day), {})[day] = value
    world.imported("index_values", "index,date,value", *(f"SPOT,{day},{value}" for day, value in values.items()))


def change_price(market, tariff, since, price):
    market.prices[tariff][since] = price
    file = world.tariff_file(tariff, margin=price)
    file.version.valid_from = since
    for group in file.groups if tariff != "market" else ():
        group.price_exempt = Decimal(price)
    store_tariff(file, seller=world.seller(tariff))


def decide_all(today, pick):
    """The supervisor's round."""
    for fix in list(Fix.objects.filter(state="undecided")):
        for review in corrections.propose(fix.customer, today=today).reviews:
            point = review.book.point
            if review.automatic is None and not review.blocked:
                choice = review.choices[pick % len(review.choices)]
                corrections.decide(fix.customer, point.pk, choice, seen=review.fingerprint, today=today)
            if review.misaddressed:
                on_demand.issue_now(
                    fix.customer,
                    lambda at=point, buyer=fix.customer: rulings.reissued(at, "Zły nabywca", today=today, buyer=buyer),
                    today,
                )


def send_readings(readings):
    """One file, of (site, day, volume)."""
    for site, day, volume in readings:
        site.life.readings[day] = volume
        site.mistyped.discard(day)
    if readings:
        rows = [site.row(day, volume) for site, day, volume in readings]
        world.imported("readings", "meter,date,value", *rows)


class Site:
    """A point, with the gas that really passed it."""

    def __init__(self, chance, customer):
        tariff, cycle = customer.seller.code, chance.choice([1, 1, 2, 3])
        start, capacity = date(2024, 1, chance.choice([1, 1, 12])), chance.choice([100, 500]) if cycle == 1 else 100
        self.lives, self.buyers = [Life(tariff, start, start, cycle, {date.min: capacity})], [customer]
        every = days(start, LAST_DAY)
        self.truth = dict(zip(every, accumulate(chance.randint(25, 40) for _ in every), strict=True))
        self.point = world.point(
            of=customer,
            start=str(start),
            capacity=capacity,
            cycle_months=cycle,
            monthly_forecasts=cycle > 1 and chance.random() < 0.7,
            terms={"annual_kwh": 130_000},
        )
        initial = chance.choice([0, 97_000])  # the latter rolls over in spring
        self.point.meters.update(digits=DIGITS, initial_reading=initial)
        # By the day after which it measures: the serial, and what its dial shows beyond the point's volume.
        self.meters = {date.min: (self.point.meters.get().serial, initial)}
        self.mistyped, self.was_misread, self.suspension = set(), False, None

    def __repr__(self):
        return self.point.code

    @property
    def life(self):
        return self.lives[-1]

    def life_on(self, day):
        return next((life for life in reversed(self.lives) if life.start <= day), self.lives[0])

    def _meter_on(self, day):
        return self.meters[max(since for since in self.meters if since < day)]

    def _dial(self, day, volume):
        return (volume + self._meter_on(day)[1]) % 10**DIGITS

    def row(self, day, volume):
        return f"{self._meter_on(day)[0]},{day},{self._dial(day, volume)}"

    def reading_days(self, through):
        """Days far enough apart that no wrong reading passes its neighbour."""
        return [
            day for day in days(self.life.installed + 5 * DAY, through) if day.day in (10, 20) or (day + DAY).day == 1
        ]

    def true_reading(self, day):
        self.was_misread |= self.life.readings.get(day, self.truth[day]) != self.truth[day]
        return self, day, self.truth[day]

    def misread(self, day, error):
        self.was_misread = True
        send_readings([(self, day, self.truth[day] + error)])

    def mistype(self, day):
        """Far too low, so it is held until it is sent again. Past zero it is far too high, and a run accepts it."""
        self.was_misread |= self._dial(day, self.truth[day]) < 5000
        self.mistyped.add(day)
        world.imported("readings", "meter,date,value", self.row(day, self.truth[day] - 5000))

    def estimates(self):
        return list(Estimate.objects.filter(meter__point=self.point).values_list("first_day", "last_day", "m3"))

    def estimate(self, through, m3):
        meter = Meter.objects.select_related("point").get(serial=self._meter_on(through)[0])
        agreed = None if m3 is None else Agreed(quantity=m3, reason="umowa")
        with suppress(Refusal), transaction.atomic():
            estimate = estimating.work_out_no_access(meter, through=through, adjustment=None, agreed=agreed)
            watch = ImpactCheck([estimate])
            estimating.save_estimate(estimate)
            watch.effects()

    def exchange_meter(self, day):
        """Its protocol may come after later days were estimated; those are then read."""
        if day <= max([self.life.start, *self.life.readings, *self.life.exchanges, *self.mistyped]):
            return
        old, new = Meter.objects.get(serial=self._meter_on(day)[0]), f"{self.point.code}-{day}"
        world.imported(
            "meters",
            "serial,point,digits,installed_on,initial_reading,removed_on,final_reading,replaces",
            f"{old},{self},{DIGITS},{old.installed_on},{old.initial_reading},{day},{self._dial(day, self.truth[day])},"
            + str(old.replaces or ""),
            f"{new},{self},{DIGITS},{day},7,,,{old}",
        )
        self.meters[day], self.life.exchanges[day] = (new, 7 - self.truth[day]), self.truth[day]
        send_readings([self.true_reading(last) for _first, last, _m3 in self.estimates() if last > day])

    def change_capacity(self, since, capacity):
        life = self.life_on(since)
        if life.cycle == 1 and life.start < since <= (life.end or date.max):
            life.capacities[since] = capacity
            row = f"{self},{since},{life.tariff},{capacity},exempt,130000"
            world.imported("terms", "point,valid_from,tariff,capacity,price_kind,annual_kwh", row)

    def end_on(self, day):
        self.life.end = day
        world.change(self.point, end_date=day)

    def move_to(self, customer):
        self.buyers[-1] = customer
        world.change(self.point, customer=customer)

    def hand_over(self, customer, eve, today):
        """To nobody, if `customer` is None. After the contract's end it leaves a vacancy."""
        old, ends = self.life, eve <= (self.life.end or date.max)
        if eve < max([old.start, *old.without_supply]) or not (customer or ends):
            return
        if eve in old.readings or eve in self.mistyped:
            send_readings([self.true_reading(eve)])
        tariff = customer and customer.seller.tariffs.first()
        terms = Terms(tariff=tariff, capacity=100, price_kind="exempt", annual_kwh=130_000)
        with suppress(Refusal):  # a fall, after a reading that was far too high
            hand_over(self.point, customer, eve + DAY, self._dial(eve, self.truth[eve]), terms=terms, today=today)
            old.readings[eve], old.end = self.truth[eve], eve if ends else old.end
            if customer:
                new = {"start": eve + DAY, "end": None, "cycle": 1, "capacities": {date.min: 100}}
                self.lives.append(replace(old, tariff=customer.seller.code, **new))
                self.buyers.append(customer)

    def suspend_or_resume(self, day):
        if self.suspension is None:
            if day > max([self.life.start, *self.life.without_supply]):
                letter = Letter.objects.create(customer=self.buyers[-1], date=day, parties={})
                user = User.objects.get_or_create(username="kierownik")[0]
                self.suspension = Suspension(point=self.point, ordered_on=day, ordered_by=user, letter=letter)
                self._record_suspension(suspended_on=day)
                self.life.without_supply |= set(days(day, LAST_DAY))
        elif day >= self.suspension.suspended_on:
            self._record_suspension(ended_on=day)
            self.life.without_supply -= set(days(day, LAST_DAY))
            self.suspension = None

    @transaction.atomic
    def _record_suspension(self, **dates):
        watch = ImpactCheck([self.point])
        vars(self.suspension).update(dates)
        self.suspension.save()
        watch.effects()

    def issue(self, make, today):
        """A forecast or a bill off cycle, if the tariff and the facts allow one."""
        contract = self.point.contracts.last()
        with suppress(Refusal):
            on_demand.issue_now(contract.customer, lambda: make(contract), today)

    def learn_what_clerks_did(self, life, standing):
        life.estimates = self.estimates()
        life.chosen_days = {each.last_day for each in standing if each.closed_by == "clerk"}
        life.final_months = {month_of(each.last_day) for each in standing if each.closed_by == "contract"}
