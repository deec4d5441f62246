"""Everything that a bill depends on."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

from billing.rating.blocked import Blocked, Cause
from common.days import DAY, Period
from common.polish.phrases import Phrase, phrase
from tariffs.indices import Series
from tariffs.pricelist import SMALL_CAPACITY, PriceList

MJ_PER_KWH = Fraction(36, 10)


@dataclass(frozen=True, slots=True)
class Calorific:
    value: Decimal
    unit: str

    @property
    def kwh_per_m3(self) -> Fraction:
        return Fraction(self.value) / MJ_PER_KWH if self.unit == "MJ/m3" else Fraction(self.value)


@dataclass(frozen=True, slots=True)
class Reading:
    """The dial at the end of a day."""

    day: date
    value: int
    kind: str = "operator"
    conversion_factor: Decimal | None = None
    max_hourly_kwh: int | None = None
    max_hourly_m3: Decimal | None = None
    rolled_over: bool = False


@dataclass(frozen=True, kw_only=True, slots=True)
class Estimate:
    """Use that was worked out, because the meter was not read (`no_access`) or did not record (`unrecorded`)."""

    cause: str
    first: date
    last: date
    m3: int = 0
    kwh: int = 0
    working: Phrase


@dataclass(frozen=True, kw_only=True)
class Meter:
    serial: str
    digits: int
    installed_on: date
    initial_reading: int
    removed_on: date | None = None
    final_reading: int | None = None
    replaces: str = ""
    volume_factor: Decimal | None = None
    readings: tuple[Reading, ...] = ()
    held_days: tuple[date, ...] = ()
    estimates: tuple[Estimate, ...] = ()
    key: int = 0
    suspended: tuple[Period, ...] = ()  # its point's days without supply
    # What rating has worked out from the above, so that a long history is not gone through for each of its periods.
    memo: dict[str, Any] = field(default_factory=dict, init=False, compare=False, repr=False)


@dataclass(frozen=True, kw_only=True)
class Terms:
    valid_from: date
    tariff: PriceList
    capacity: int
    price_kind: str
    annual_kwh: int | None = None
    group: str = ""
    heating_share: Decimal | None = None
    exemption_ground: str = ""
    distribution_tariff: PriceList | None = None
    distribution_group: str = ""
    second_tariff: PriceList | None = None
    second_share: Decimal | None = None
    offer: int | None = None
    individual_price: Decimal | None = None
    individual_heating_price: Decimal | None = None
    calorific_instrument: bool = False
    margin: Decimal | None = None

    @property
    def is_small(self) -> bool:
        return self.capacity <= SMALL_CAPACITY


@dataclass(frozen=True, kw_only=True)
class Point:
    """A point under one contract. Terms, readings and VAT rates are in date order."""

    code: str
    start: date
    end: date | None = None
    billed_through: date | None = None
    cycle_months: int = 1
    has_recorder: bool = False
    terms: tuple[Terms, ...]
    meters: tuple[Meter, ...]
    calorific_area: str
    calorific: Mapping[date, Calorific]
    vat_rates: tuple[tuple[date, Decimal], ...]
    overrun_waivers: Mapping[date, str] = field(default_factory=dict)
    suspended: tuple[Period, ...] = ()
    # The yearly kWh of the customer's other points, each with the days for which it is agreed.
    annual_kwh_elsewhere: tuple[tuple[Period, int], ...] = ()
    # If an earlier contract has ended here: use before the start is then another's.
    is_taken_over: bool = False
    # How far that contract's invoices reach, which is too far after late news of a handover.
    earlier_billed_until: date | None = None
    gas: str = "E"
    indices: Mapping[str, Series] = field(default_factory=dict)  # by code, in lower case
    is_household: bool = False
    # A household can claim an overcharge back for so many years, whatever the tariff says.
    refund_years: int = 0

    @property
    def first_day_to_bill(self) -> date:
        return self.billed_through + DAY if self.billed_through else self.start

    @cached_property
    def systems(self) -> tuple[tuple[Meter, ...], ...]:
        """A meter and its replacements are one measuring system."""
        successors = {meter.replaces: meter for meter in self.meters if meter.replaces}
        chains = [[meter] for meter in self.meters if not meter.replaces]
        for chain in chains:
            while chain[-1].serial in successors:
                chain.append(successors[chain[-1].serial])
        return tuple(tuple(chain) for chain in chains)

    def terms_on(self, day: date) -> Terms:
        for terms in reversed(self.terms):
            if terms.valid_from <= day:
                return terms
        raise Blocked(Cause.TERMS, phrase("The point has no contract terms for %(day)s.", day=day))

    def customers_annual_kwh(self, day: date) -> int:
        others = sum(kwh for days, kwh in self.annual_kwh_elsewhere if day in days)
        return (self.terms_on(day).annual_kwh or 0) + others

    def vat_rate_on(self, day: date) -> Decimal:
        for valid_from, rate in reversed(self.vat_rates):
            if valid_from <= day:
                return rate
        raise Blocked(Cause.VAT, phrase("No VAT rate is entered for %(day)s.", day=day))
