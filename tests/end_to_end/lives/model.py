"""What a point should cost in the end, worked out day by day from the tariffs. It shares no code with the product."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from fractions import Fraction
from itertools import groupby
from math import floor

DAY = timedelta(days=1)
# The price in gr/kWh, and the subscription up to and above 110 kWh/h.
PUBLISHED = {
    "energomedia": ("13.090", "10.06", "192.65"),
    "federal-mogul": ("49.608", "30.33", "30.33"),
    "efengaz": ("13.648", "10.00", "100.00"),
    "market": ("20", "10.06", "192.65"),  # invented; its "price" is a margin in zł/MWh
}


def rounded(value, places=0):
    return Fraction(floor(value * 10**places + Fraction(1, 2)), 10**places)


def days(first, last):
    return [first + DAY * count for count in range((last - first).days + 1)]


def month_of(day):
    return day.replace(day=1)


def month_before(day):
    return month_of(month_of(day) - DAY)


def on(day, dated):
    return dated[max(since for since in dated if since <= day)]


@dataclass
class Market:
    calorific: dict = field(default_factory=dict)  # MJ/m³ by month
    prices: dict = field(default_factory=lambda: {code: {date.min: rates[0]} for code, rates in PUBLISHED.items()})
    index: dict = field(default_factory=dict)  # zł/MWh by month, then by day

    def price(self, tariff, day):
        """With what else gives it a line of its own."""
        price = Fraction(on(day, self.prices[tariff]))
        if tariff != "market":
            return price, None
        values = self.index[month_of(day)].values()
        return (rounded(sum(map(Fraction, values)) / len(values), 2) + price) / 10, month_of(day)


@dataclass
class Life:
    """One contract's facts. Volumes are its point's: they count from `installed`, through any exchange of meters."""

    tariff: str
    installed: date
    start: date
    cycle: int
    capacities: dict
    end: date | None = None
    readings: dict = field(default_factory=dict)
    exchanges: dict = field(default_factory=dict)
    without_supply: set = field(default_factory=set)
    # What clerks did is fact too: estimates (first day, last day, m³), bills off cycle, and the months of final bills.
    estimates: list = field(default_factory=list)
    chosen_days: set = field(default_factory=set)
    final_months: set = field(default_factory=set)

    def net(self, market):
        return sum(self._period_net(days(first, last), market) for first, last in self.periods())

    def periods(self):
        unread = [last for first, last, _m3 in self.estimates if not self._was_read(max(first, month_of(last)), last)]
        first = self.start
        for month, of_month in groupby(days(self.start, self.end), month_of):
            of_month = list(of_month)
            known = [day for day in of_month if day in self.readings or day in unread]
            ends = {day for day in of_month if day in self.chosen_days or day == self.end}
            is_due = self._fees(days(first, of_month[-1])) >= self.cycle or month in self.final_months
            if known and is_due and not ends:
                ends = {known[-1]}
            for last in sorted(ends):
                yield first, last
                first = last + DAY

    def _was_read(self, since, day):
        return any(since <= read and month_of(read) == month_of(day) for read in self.readings)

    def _fees(self, period):
        return sum(day.day == 1 or day == self.start for day in period)

    def _real(self):
        return {self.installed - DAY: 0, **self.readings, **self.exchanges}

    def _supplied(self, after, last):
        return len(set(days(after + DAY, last)) - self.without_supply)

    def dials(self):
        """An estimate counts on from the state before it, but never past the next real one."""
        real = self._real()
        known = dict(real)
        for first, last, m3 in sorted(self.estimates, key=lambda each: each[1]):
            if last not in real:
                before = max(day for day in known if day < last)
                supplied = self._supplied(before, last)
                gain = rounded(Fraction(m3 * supplied, len(days(first, last))))
                after = min((day for day in real if day > last), default=None)
                if after and known[before] + gain > real[after]:
                    gain = rounded(Fraction(real[after] - known[before]) * supplied / self._supplied(before, after))
                known[last] = known[before] + gain
        return known

    def _factor(self, period, market):
        if self.tariff == "federal-mogul":
            months = [month_before(day) for day in period]
        elif on(period[-1], self.capacities) > 110:
            months = [month_of(day) for day in period]
        else:
            months = [month_before(period[-1] + DAY)]
            while len(months) < self._fees(period):
                months.append(month_before(months[-1]))
        return rounded(sum(Fraction(market.calorific[month]) for month in months) / len(months) / Fraction("3.6"), 3)

    def _m3_by(self, eve, period):
        dials, opening, closing = self.dials(), period[0] - DAY, period[-1]
        read = [day for day in self._real() if day in period] if self.tariff != "efengaz" else []
        if eve not in read and eve != closing and eve + DAY in read:
            eve += DAY
        before = max(day for day in (opening, *read) if day < eve)
        after = min(day for day in (closing, *read) if day >= eve)
        share = Fraction((eve - before).days, (after - before).days)
        return rounded(dials[before] + (dials[after] - dials[before]) * share - dials[opening])

    def _period_net(self, period, market):
        net, factor, kwh_so_far = 0, self._factor(period, market), 0
        for (price, _month), part in groupby(period, lambda day: market.price(self.tariff, day)):
            kwh = rounded(self._m3_by(max(part), period) * factor)
            net, kwh_so_far = net + rounded((kwh - kwh_so_far) * price / 100, 2), kwh
        if self.tariff == "market":
            net += rounded(kwh_so_far * Fraction("0.003"), 2) + len(period) * Fraction("0.33")
        fees = left = self._fees(period)
        for rate, part in groupby(period, lambda day: PUBLISHED[self.tariff][1 + (on(day, self.capacities) > 110)]):
            part = list(part)
            share = left if part[-1] == period[-1] else rounded(Fraction(fees * len(part), len(period)), 6)
            net, left = net + rounded(share * Fraction(rate), 2), left - share
        return net
