"""A bill for an imagined point under one group of a tariff version. Nothing is stored."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from billing.inputs.loading import ReferenceData
from billing.rating import engine, facts
from billing.rating.results import Bill
from billing.rating.usage import Usage
from common.days import Period, month_of
from tariffs.indices import Series
from tariffs.models.tariff import GROUP_LIMITS
from tariffs.pricelist import PRICE_KINDS, Group, PriceList, Version

_FREE_GAS = Group(code="", subscription=Decimal(0), prices=dict.fromkeys(PRICE_KINDS, Decimal(0)))


def quote(
    version: Version,
    group: Group,
    *,
    month: date,
    m3: int,
    factor: Decimal,
    capacity: int,
    price_kind: str,
    index_value: Decimal | None = None,
) -> Bill:
    """A distribution tariff gives only its own lines. `index_value` stands in for the month's mean."""
    for_anyone = replace(group, **dict.fromkeys(GROUP_LIMITS))  # type: ignore[arg-type]
    tried = PriceList(code="", versions=(replace(version, valid_from=date.min, valid_to=None, groups=(for_anyone,)),))
    terms = facts.Terms(valid_from=date.min, tariff=tried, capacity=capacity, price_kind=price_kind)
    if is_distribution := group.variable is not None:
        free = PriceList(code="", versions=(Version(name="", valid_from=date.min, groups=(_FREE_GAS,)),))
        terms = replace(terms, tariff=free, distribution_tariff=tried)
    reference, days = ReferenceData(), Period.month(month)
    reference.load_indices([tried])
    if group.index and index_value is not None:
        reference.indices[group.index.code.casefold()] = Series(monthly={month_of(month): index_value})
    point = _imagined(terms, days, reference)
    bill = engine.rate_usage(point, days, Usage.even(days, m3), factor, basis="actual")
    own = (line for line in bill.lines if not (is_distribution and line.kind in ("gas", "subscription")))
    return replace(bill, lines=tuple(own))


def quote_terms(terms: facts.Terms, days: Period, *, m3: int | None, factor: Decimal | None, kwh: int | None) -> Bill:
    """Under the versions in force on those days, for a contract that begins with them. Raises Blocked."""
    reference = ReferenceData()
    reference.load_indices([each for each in (terms.tariff, terms.second_tariff) if each])
    # Energy is rated as that many m³ of 1 kWh each, and the step that would say so is left out.
    usage = Usage.even(days, m3 or kwh or 0)
    bill = engine.rate_usage(_imagined(terms, days, reference), days, usage, factor or Decimal(1), basis="actual")
    return bill if factor else replace(bill, steps=())


def _imagined(terms: facts.Terms, days: Period, reference: ReferenceData) -> facts.Point:
    return facts.Point(
        code="",
        start=days.first,
        terms=(terms,),
        meters=(facts.Meter(serial="", digits=10, installed_on=days.first, initial_reading=0),),
        calorific_area="",
        calorific={},
        vat_rates=reference.vat_rates,
        indices=reference.indices,
    )
