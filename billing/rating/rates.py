"""Which rates hold on which days of a period."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import TypeVar

from billing.rating.blocked import Blocked, Cause
from billing.rating.facts import Point, Terms
from common.days import DAY, Period
from common.polish.phrases import Phrase, phrase
from tariffs.indices import Formula
from tariffs.pricelist import Group, NotInTariff, Offer, PriceList, Version

Rate = TypeVar("Rate")


@dataclass(frozen=True)
class Price:
    """Equal amounts are one rate, wherever they come from: only a changed rate splits a line."""

    amount: Decimal
    source: Phrase | None = field(default=None, compare=False)
    month: date | None = None  # of the index that gave it; each month has its own line


@dataclass(frozen=True)
class GasRate:
    """gr/kWh by price kind. With a heating share there are two kinds, else one.

    With an `index`, they are only what is added to its mean and margin, until `indexing.priced` has put those in.
    """

    prices: tuple[tuple[str, Price], ...]
    heating_share: Decimal | None
    tariff: str = field(compare=False)
    index: Formula | None = None


@dataclass(frozen=True)
class Distribution:
    version: Version
    group: Group
    variable: Decimal
    fixed: Decimal


@dataclass(frozen=True, kw_only=True)
class Slice:
    """Days on which nothing changes."""

    period: Period
    terms: Terms
    version: Version
    group: Group
    gas: GasRate
    second_gas: GasRate | None
    subscription: Price
    distribution: Distribution | None


def slices_of(point: Point, period: Period) -> list[Slice]:
    starts = sorted({period.first, *(day for day in _change_days(point) if day in period)})
    ends = [*(day - DAY for day in starts[1:]), period.last]
    try:
        return [_slice(point, Period(first, last)) for first, last in zip(starts, ends, strict=True)]
    except NotInTariff as refusal:
        raise Blocked(Cause.TERMS, refusal.reason) from refusal


def stretches(slices: Sequence[Slice], rate: Callable[[Slice], Rate]) -> list[tuple[Period, Rate]]:
    """Neighbouring slices joined wherever one rate stays the same."""
    joined = []
    for value, run in groupby(slices, rate):
        members = list(run)
        joined.append((Period(members[0].period.first, members[-1].period.last), value))
    return joined


def version_on(tariff: PriceList, day: date) -> Version:
    version = tariff.version_on(day)
    if version is None:
        reason = phrase("No version of tariff %(tariff)s is in force on %(day)s.", tariff=tariff.code, day=day)
        raise Blocked(Cause.TARIFF, reason, key=tariff.key, day=day)
    return version


def _change_days(point: Point) -> Iterator[date]:
    for terms in point.terms:
        yield terms.valid_from
        for tariff in filter(None, (terms.tariff, terms.second_tariff, terms.distribution_tariff)):
            dated: tuple[Version | Offer, ...] = (*tariff.versions, *tariff.offers)
            for each in dated:
                yield each.valid_from
                if each.valid_to and each.valid_to < date.max:
                    yield each.valid_to + DAY


def _slice(point: Point, period: Period) -> Slice:
    day = period.first
    terms = point.terms_on(day)
    version = version_on(terms.tariff, day)
    if point.is_household:
        version.check_household()
    group = version.group_for(capacity=terms.capacity, annual_kwh=terms.annual_kwh, named=terms.group)
    offers = _offers(terms.tariff, version, group, day, signed=terms.offer)
    lower = [(offer, offer.subscription) for offer in offers]
    return Slice(
        period=period,
        terms=terms,
        version=version,
        group=group,
        gas=_individual_rate(point, day, version) or _gas_rate(terms, version, group, offers),
        second_gas=_second_rate(terms, day),
        subscription=_lowest(group.subscription or Decimal(0), lower, version),
        distribution=_distribution(terms, day),
    )


def _offers(tariff: PriceList, version: Version, group: Group, day: date, *, signed: int | None) -> list[Offer]:
    offers = [each for each in tariff.offers if each.covers(group, day) and (each.for_everyone or each.key == signed)]
    for offer in offers:
        version.check_offer(offer)
    return offers


def _lowest(listed: Decimal, offered: list[tuple[Offer, Decimal | None]], version: Version) -> Price:
    price = Price(listed)
    for offer, amount in offered:
        if amount is not None and amount < price.amount:
            source = phrase("A lower rate applies, from the offer “%(offer)s”.", offer=offer.name)
            price = Price(amount, source.citing(version.clause("lower_price")))
    return price


def _price_kinds(terms: Terms) -> tuple[str, ...]:
    return ("heating", "exempt") if terms.heating_share is not None else (terms.price_kind,)


def _gas_rate(terms: Terms, version: Version, group: Group, offers: list[Offer]) -> GasRate:
    if index := group.index:
        added = tuple((kind, Price(version.price(group, kind))) for kind in _price_kinds(terms))
        own = index if terms.margin is None else replace(index, margin=terms.margin)
        return GasRate(added, terms.heating_share, version.name, own)
    prices = tuple(
        (kind, _lowest(version.price(group, kind), [(offer, offer.prices.get(kind)) for offer in offers], version))
        for kind in _price_kinds(terms)
    )
    return GasRate(prices, terms.heating_share, version.name)


def _individual_rate(point: Point, day: date, version: Version) -> GasRate | None:
    terms = point.terms_on(day)
    if terms.individual_price is None:
        return None
    version.check_individual_price(point.customers_annual_kwh(day))
    source = phrase("The price is the individual one agreed in the contract.").citing(version.clause("lower_price"))
    amounts = [terms.individual_price]
    if terms.heating_share is not None:
        if terms.individual_heating_price is None:
            raise NotInTariff(phrase("Mixed use at an individual price needs an individual heating price too."))
        amounts.insert(0, terms.individual_heating_price)
    prices = tuple((kind, Price(amount, source)) for kind, amount in zip(_price_kinds(terms), amounts, strict=True))
    return GasRate(prices, terms.heating_share, version.name)


def _second_rate(terms: Terms, day: date) -> GasRate | None:
    if terms.second_tariff is None:
        return None
    version = version_on(terms.second_tariff, day)
    group = version.companion_group(capacity=terms.capacity, annual_kwh=terms.annual_kwh, named=terms.group)
    return _gas_rate(terms, version, group, _offers(terms.second_tariff, version, group, day, signed=None))


def _distribution(terms: Terms, day: date) -> Distribution | None:
    if terms.distribution_tariff is None:
        return None
    version = version_on(terms.distribution_tariff, day)
    group = version.group_for(capacity=terms.capacity, annual_kwh=terms.annual_kwh, named=terms.distribution_group)
    fixed = version.fixed_distribution_rate(group, terms.capacity)
    return Distribution(version, group, group.variable or Decimal(0), fixed)
