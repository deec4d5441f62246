"""Which bonifikata items hold for a customer on a day, and what a delay is worth."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from common.days import DAY
from common.db import bulk
from complaints.models import CLOCKS, Complaint
from customers.contracts.terms import group_on
from customers.models import Contract, Terms
from tariffs.catalogue import in_force, price_lists
from tariffs.models import TariffBonifikata, TariffVersion
from tariffs.models.tariff import split_codes
from tariffs.pricelist import NotInTariff, PriceList

# Before a code, it names the operator's item where the plain code names the seller's.
OPERATORS = "operator:"


@dataclass(frozen=True)
class Delay:
    """`daily` is None where the tariff has no such item, or none was in force."""

    days: int = 0
    daily: Decimal | None = None
    item: TariffBonifikata | None = None
    grows_tomorrow: bool = False

    @property
    def amount(self) -> Decimal:
        return self.days * (self.daily or Decimal("0.00"))

    @property
    def is_automatic(self) -> bool:
        return self.item is not None and self.item.version.bonifikaty == "automatic"


class Items:
    """Loaded once for some customers."""

    def __init__(self, customer_ids: Iterable[int]) -> None:
        self._contracts: dict[int, list[Contract]] = defaultdict(list)
        every = Contract.objects.prefetch_related("terms").order_by("point__code", "-start_date")
        for contract in bulk.matching(every, "customer", set(customer_ids)):
            self._contracts[contract.customer_id].append(contract)
        self._versions: dict[int, list[TariffVersion]] = defaultdict(list)
        for version in TariffVersion.objects.prefetch_related("bonifikata_items"):
            self._versions[version.tariff_id].append(version)

    def terms(self, customer_id: int, point_id: int | None, day: date) -> Terms | None:
        """Without a point, those of one that was supplied that day, else of any."""
        contracts = [each for each in self._contracts[customer_id] if point_id in (None, each.point_id)]
        contracts.sort(key=lambda each: day not in each.days)
        return contracts[0].terms_on(day) if contracts else None

    def version(self, tariff_id: int | None, day: date) -> TariffVersion | None:
        return in_force(self._versions[tariff_id], day) if tariff_id else None

    def on(self, customer_id: int, point_id: int | None, day: date) -> dict[str, TariffBonifikata]:
        """By code: the seller's items, and the operator's where the seller's tariff has none."""
        terms = self.terms(customer_id, point_id, day)
        found: dict[str, TariffBonifikata] = {}
        for tariff_id in (terms.distribution_tariff_id, terms.tariff_id) if terms else ():
            if version := self.version(tariff_id, day):
                found |= {item.code: item for item in version.bonifikata_items.all()}
        return found

    def of_operator(self, customer_id: int, point_id: int | None, day: date) -> dict[str, TariffBonifikata]:
        """By code: all the operator's items, whatever the seller's tariff has."""
        terms = self.terms(customer_id, point_id, day)
        version = self.version(terms.distribution_tariff_id, day) if terms else None
        return {item.code: item for item in version.bonifikata_items.all()} if version else {}

    def find(self, customer_id: int, point_id: int | None, key: str, day: date) -> TariffBonifikata | None:
        listed = self.of_operator if key.startswith(OPERATORS) else self.on
        return listed(customer_id, point_id, day).get(key.removeprefix(OPERATORS))

    def key_of(self, item: TariffBonifikata, customer_id: int, point_id: int | None, day: date) -> str:
        """The same however the item was asked for, so that no failure has two names."""
        return item.code if self.on(customer_id, point_id, day)[item.code] == item else OPERATORS + item.code

    def covers(self, item: TariffBonifikata, customer_id: int, point_id: int | None, day: date) -> bool:
        """An item's groups are those of its own tariff: for the operator's, distribution groups."""
        terms = self.terms(customer_id, point_id, day) if item.groups else None
        if terms is None:
            return True
        group_of = group_on if item.version.tariff_id == terms.tariff_id else _distribution_group_on
        return group_of(terms, self._price_lists, day).casefold() in split_codes(item.groups.casefold())

    @cached_property
    def _price_lists(self) -> dict[int, PriceList]:
        return price_lists()

    def daily_items(self, case: Complaint) -> dict[str, TariffBonifikata]:
        """By key, the seller's first: those that could pay for this case's delay."""
        if case.deadline is None:
            return {}
        code, where = CLOCKS[case.kind][1], (case.customer_id, case.point_id, case.deadline + DAY)
        found = {code: self.on(*where).get(code), OPERATORS + code: self.of_operator(*where).get(code)}
        return {key: item for key, item in found.items() if item and self.covers(item, *where)}

    def delay(self, case: Complaint, as_of: date, *, of_operator: bool = False) -> Delay:
        """Each day after the deadline counts, up to and including the day it was done, at the rate of the first."""
        if case.deadline is None:
            return Delay()
        is_open = case.answered_on is None or case.answered_on > as_of
        days = max((min(case.answered_on or as_of, as_of) - case.deadline).days, 0)
        listed = self.daily_items(case).items()
        item = next((item for key, item in listed if key.startswith(OPERATORS) or not of_operator), None)
        return Delay(days, item.amount if item else None, item, grows_tomorrow=is_open and as_of >= case.deadline)


def _distribution_group_on(terms: Terms, tariffs: Mapping[int, PriceList], day: date) -> str:
    version = tariffs[terms.distribution_tariff_id].nearest_version(day) if terms.distribution_tariff_id else None
    if version is None:
        return ""
    try:
        group = version.group_for(capacity=terms.capacity, annual_kwh=terms.annual_kwh, named=terms.distribution_group)
    except NotInTariff:
        return ""
    return group.code


def delay_of(case: Complaint, as_of: date) -> Delay:
    return Items([case.customer_id]).delay(case, as_of)
