"""The yearly kWh that a customer has agreed to take, over all their points."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from common.days import DAY, Period
from common.db import bulk
from customers.models import Contract, Terms
from customers.models.contract import PointOrContract, as_contracts


class Quantity(NamedTuple):
    point: str
    days: Period
    kwh: int


def agreed_quantities(
    customer_ids: Iterable[int], *, unsaved: Iterable[tuple[PointOrContract, Terms]] = ()
) -> dict[int, list[Quantity]]:
    """By customer. `unsaved` contracts and terms take the place of the stored ones."""
    stored = bulk.matching(Terms.objects.select_related("contract__point"), "contract__customer", customer_ids)
    contracts: dict[object, Contract] = {}
    annual: dict[object, dict[date, int]] = defaultdict(dict)
    for agreed, terms in (*((each.contract, each) for each in stored), *unsaved):
        (contract,) = as_contracts([agreed])
        key: object = contract.pk or (contract.point.code, contract.start_date)
        contracts[key] = contract
        annual[key][terms.valid_from or date.min] = terms.annual_kwh or 0
    found = defaultdict(list)
    for key, contract in contracts.items():
        starts = sorted(annual[key])
        for first, last in zip(starts, [*(day - DAY for day in starts[1:]), None], strict=True):
            if days := contract.days.clipped(first, last):
                found[contract.customer_id].append(Quantity(contract.point.code, days, annual[key][first]))
    return found
