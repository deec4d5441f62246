"""A tariff as plain frozen values. The rating core reads these, so nothing here knows Django."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from common.polish.phrases import Phrase, phrase
from tariffs.indices import Formula

SMALL_CAPACITY = 110
PRICE_KINDS = ("exempt", "heating", "resale", "reserve")


class NotInTariff(Exception):
    """The tariff does not allow what a contract asks of it."""

    def __init__(self, reason: Phrase) -> None:
        super().__init__(reason)
        self.reason = reason


@dataclass(frozen=True, kw_only=True)
class Rules:
    calorific_month: str = "standard"
    split_readings: str = "any"
    monthly_fee_split: str = "period_days"
    undercharge_limit: str = "small"
    overcharge_limit_years: int | None = None
    unrecorded_second_rung: str = "daily_average"
    forecasts: str = "monthly"
    forecast_groups: tuple[str, ...] = ()
    lower_prices: str = "none"
    individual_price_above_mwh: int | None = None
    overrun_multiplier: int | None = None
    bills_distribution: bool = False
    households: bool = True


@dataclass(frozen=True, kw_only=True)
class Group:
    code: str
    capacity_above: int | None = None
    capacity_up_to: int | None = None
    capacity_below: int | None = None
    annual_above: int | None = None
    annual_up_to: int | None = None
    subscription: Decimal | None = None
    prices: Mapping[str, Decimal] = field(default_factory=dict)
    variable: Decimal | None = None
    fixed_monthly: Decimal | None = None
    fixed_capacity: Decimal | None = None
    index: Formula | None = None

    @property
    def depends_on_annual_use(self) -> bool:
        return self.annual_above is not None or self.annual_up_to is not None

    def admits(self, capacity: int, annual_kwh: int | None) -> bool:
        """An unknown yearly quantity rules nothing out."""
        return (
            (self.capacity_above is None or capacity > self.capacity_above)
            and (self.capacity_up_to is None or capacity <= self.capacity_up_to)
            and (self.capacity_below is None or capacity < self.capacity_below)
            and (annual_kwh is None or self.annual_above is None or annual_kwh > self.annual_above)
            and (annual_kwh is None or self.annual_up_to is None or annual_kwh <= self.annual_up_to)
        )


@dataclass(frozen=True, kw_only=True)
class Surcharge:
    """`rate` is in gr for `kwh` and `capacity_hour`, and in zł for `month` and `day`. Its limits are in lower case."""

    code: str
    name: str
    per: str
    rate: Decimal
    groups: tuple[str, ...] = ()
    price_kinds: tuple[str, ...] = ()
    clause: str = ""


@dataclass(frozen=True, kw_only=True)
class Version:
    name: str
    valid_from: date
    valid_to: date | None = None
    rules: Rules = Rules()
    groups: tuple[Group, ...]
    clauses: Mapping[str, str] = field(default_factory=dict)
    charges: tuple[Surcharge, ...] = ()

    def clause(self, topic: str) -> str:
        return self.clauses.get(topic, "")

    def _refusal(self, text: str, **values: Any) -> NotInTariff:
        return NotInTariff(phrase(text, tariff=self.name, **values))

    def group_for(self, *, capacity: int, annual_kwh: int | None, named: str = "") -> Group:
        fitting = [group for group in self.groups if group.admits(capacity, annual_kwh)]
        if named:
            return self._named_group(named, fitting)
        if not fitting:
            raise self._refusal(
                "No group of “%(tariff)s” fits a capacity of %(capacity)s kWh/h and this yearly quantity.",
                capacity=capacity,
            )
        if annual_kwh is None and any(group.depends_on_annual_use for group in fitting):
            raise self._refusal("“%(tariff)s” chooses groups by yearly kWh. Enter that, or name the group.")
        if len(fitting) > 1:
            raise self._refusal(
                "Several groups of “%(tariff)s” fit: %(groups)s. Name one.",
                groups=", ".join(group.code for group in fitting),
            )
        return fitting[0]

    def companion_group(self, *, capacity: int, annual_kwh: int | None, named: str) -> Group:
        """The group in a point's second tariff: that of the same name, if there is one."""
        same = named if any(group.code.casefold() == named.casefold() for group in self.groups) else ""
        return self.group_for(capacity=capacity, annual_kwh=annual_kwh, named=same)

    def _named_group(self, code: str, fitting: list[Group]) -> Group:
        group = next((group for group in self.groups if group.code.casefold() == code.casefold()), None)
        if group is None:
            raise self._refusal("“%(tariff)s” has no group %(group)s.", group=code)
        if group not in fitting:
            raise self._refusal(
                "The capacity or yearly quantity is outside the limits of group %(group)s in “%(tariff)s”.",
                group=group.code,
            )
        return group

    def price(self, group: Group, kind: str) -> Decimal:
        """For a group with an index, only what is added to the mean and the margin."""
        if group.index and (added := group.index.heating if kind == "heating" else Decimal(0)) is not None:
            return added / 10
        if kind not in group.prices:
            raise self._refusal(
                "Group %(group)s of “%(tariff)s” has no price for %(kind)s.", group=group.code, kind=PRICE_NAMES[kind]
            )
        return group.prices[kind]

    def fixed_distribution_rate(self, group: Group, capacity: int) -> Decimal:
        """zł a month for a small point; gr per kWh/h per hour for a large one."""
        rate = group.fixed_monthly if capacity <= SMALL_CAPACITY else group.fixed_capacity
        if rate is None:
            raise self._refusal(
                "Group %(group)s of “%(tariff)s” has no fixed rate for a capacity of %(capacity)s kWh/h: "
                "up to 110 it is monthly, above that it is by capacity.",
                group=group.code,
                capacity=capacity,
            )
        return rate

    def check_individual_price(self, annual_kwh: int | None) -> None:
        """`annual_kwh` is the customer's, over all their points."""
        threshold = self.rules.individual_price_above_mwh
        if threshold is None:
            raise self._refusal("“%(tariff)s” allows no individual prices.")
        if annual_kwh is None or annual_kwh <= threshold * 1000:
            raise self._refusal(
                "“%(tariff)s” allows an individual price only above %(threshold)s MWh a year.", threshold=threshold
            )

    def check_household(self) -> None:
        if not self.rules.households:
            raise self._refusal("“%(tariff)s” is not for households.")

    def check_forecasts(self, group: Group) -> None:
        if self.rules.forecasts == "none" or group.code not in (self.rules.forecast_groups or [group.code]):
            raise self._refusal("“%(tariff)s” allows no forecast invoices in group %(group)s.", group=group.code)

    def check_offer(self, offer: "Offer") -> None:
        if self.rules.lower_prices == "none":
            raise self._refusal("“%(tariff)s” allows no lower prices for a group.")
        if offer.subscription is not None and self.rules.lower_prices != "prices_and_subscription":
            raise self._refusal("“%(tariff)s” allows no lower subscription.")


@dataclass(frozen=True, kw_only=True)
class Offer:
    """Lower prices for a whole group: for all its points, or for any that signs up."""

    key: int
    name: str
    group: str
    valid_from: date
    valid_to: date | None = None
    for_everyone: bool = True
    prices: Mapping[str, Decimal] = field(default_factory=dict)
    subscription: Decimal | None = None

    def covers(self, group: Group, day: date) -> bool:
        return self.group.casefold() == group.code.casefold() and self.valid_from <= day <= (self.valid_to or date.max)


@dataclass(frozen=True, kw_only=True)
class PriceList:
    """All versions of one tariff, oldest first."""

    code: str
    versions: tuple[Version, ...]
    offers: tuple[Offer, ...] = ()
    key: int = 0

    def version_on(self, day: date) -> Version | None:
        begun = next((version for version in reversed(self.versions) if version.valid_from <= day), None)
        return begun if begun and day <= (begun.valid_to or date.max) else None

    def nearest_version(self, day: date) -> Version | None:
        """The version to check a contract against, though none may be in force on its first day."""
        later = next((version for version in self.versions if version.valid_from > day), None)
        return self.version_on(day) or later or (self.versions[-1] if self.versions else None)


PRICE_NAMES = {
    "exempt": phrase("gas exempt from excise"),
    "heating": phrase("gas for heating"),
    "resale": phrase("gas for resale"),
    "reserve": phrase("reserve supply of gas"),
}
