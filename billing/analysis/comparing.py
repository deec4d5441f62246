"""The rating core put to two more uses: another tariff's prices, and another system's invoices."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Max, QuerySet

from billing.inputs.books import BillingState, load_states
from billing.inputs.loading import ReferenceData, load_facts
from billing.models import ExternalInvoice
from billing.rating import facts
from billing.rating.blocked import Blocked
from billing.rating.engine import rate
from billing.rating.results import Bill
from common.days import add_months, month_end, month_of
from common.db import bulk
from common.money import ZERO, total
from common.polish.wording import say
from common.scope import everyone
from customers.models import Contract, Customer, Point
from customers.models.contract import contract_finder
from tariffs.catalogue import version_of
from tariffs.models import Tariff, TariffVersion
from tariffs.pricelist import PriceList

POINTS_PER_PART = 500


@dataclass
class WhatIf:
    """One customer's last 12 months. A period that the other version cannot price counts on neither side."""

    customer: Customer
    kwh: int = 0
    billed: Decimal = ZERO
    other: Decimal = ZERO
    left_out: dict[str, None] = field(default_factory=dict)
    months: dict[date, tuple[int, Decimal, Decimal]] = field(default_factory=dict)  # the same three sums

    @property
    def difference(self) -> Decimal:
        return self.other - self.billed


def what_if(points: QuerySet[Point] | QuerySet[Contract], version: TariffVersion) -> list[WhatIf]:
    """Prices the 12 months up to the last billed one as if the version had held throughout."""
    contracts: Any = Contract.objects.filter(point__in=points) if points.model is Point else points
    last = contracts.aggregate(last=Max("billed_until"))["last"]
    if last is None:
        return []
    after = month_end(add_months(last, -12))
    always = replace(version_of(version), valid_from=date.min, valid_to=None)
    price_list, reference = PriceList(code=version.tariff.code, versions=(always,)), ReferenceData()
    reference.load_indices([price_list])
    results: dict[int, WhatIf] = {}
    for part in bulk.chunks(
        contracts.filter(billed_until__gt=after).select_related("point", "customer").iterator(), POINTS_PER_PART
    ):
        for book in load_states(part, reference, whole_history=True):
            result = results.setdefault(book.contract.customer_id, WhatIf(book.contract.customer))
            _add_point(result, book, _under(book.facts, price_list, version.tariff.kind), after)
    return sorted(results.values(), key=lambda each: (-abs(each.difference), each.customer.name))


def _under(point: facts.Point, price_list: PriceList, kind: str) -> facts.Point:
    codes = {group.code for group in price_list.versions[0].groups}

    def changed(terms: facts.Terms) -> facts.Terms:
        if kind == Tariff.Kind.DISTRIBUTION:
            return replace(terms, distribution_tariff=price_list) if terms.distribution_tariff else terms
        named = terms.group if terms.group in codes else ""
        return replace(terms, tariff=price_list, group=named, offer=None, individual_price=None)

    return replace(point, terms=tuple(map(changed, point.terms)))


def _add_point(result: WhatIf, book: BillingState, point: facts.Point, after: date) -> None:
    for billed in book.billed:
        if billed.last_day > after:
            try:
                bill = rate(point, billed.period)
            except Blocked as blocked:
                result.left_out[f"{point.code}: {say(blocked.reason)}"] = None
            else:
                net, month = billed.net + billed.waived + billed.left_standing, month_of(billed.last_day)
                result.kwh, result.billed, result.other = (
                    result.kwh + bill.kwh,
                    result.billed + net,
                    result.other + bill.net,
                )
                kwh, before, other = result.months.get(month, (0, ZERO, ZERO))
                result.months[month] = kwh + bill.kwh, before + net, other + bill.net


@dataclass(frozen=True)
class Compared:
    external: ExternalInvoice
    bill: Bill | None
    gross: Decimal | None = None
    problem: str = ""

    @property
    def difference(self) -> Decimal | None:
        """What the other system billed beyond our calculation, net."""
        return self.external.net - self.bill.net if self.bill else None

    @property
    def agrees(self) -> bool:
        theirs = self.external
        return (
            self.bill is not None
            and not self.difference
            and theirs.gross in (None, self.gross)
            and theirs.kwh in (None, self.bill.kwh)
        )


def compare(externals: QuerySet[ExternalInvoice]) -> Iterator[Compared]:
    reference = ReferenceData()
    for part in bulk.chunks(externals.select_related("point").iterator(), POINTS_PER_PART):
        yield from compare_some(part, reference)


def compare_some(externals: Sequence[ExternalInvoice], reference: ReferenceData) -> Iterator[Compared]:
    find = contract_finder({each.point_id for each in externals})
    keys = [find(each.point_id, each.first_day) for each in externals]
    with everyone():
        contracts = Contract.objects.select_related("point", "customer__seller").in_bulk(keys)
    rated = load_facts(list(contracts.values()), reference)
    for external, key in zip(externals, keys, strict=True):
        try:
            bill = rate(rated[key], external.period)
        except Blocked as blocked:
            yield Compared(external, None, problem=say(blocked.reason))
        else:
            rounding = contracts[key].customer.seller.vat_rounding
            table = bill.vat_table(rounding)
            yield Compared(external, bill, total(row.gross for row in table))
