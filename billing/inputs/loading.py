"""Stored records as the facts that rating reads, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from typing import Any

from billing.rating import facts
from common.days import Period
from common.db import bulk
from common.money import trimmed
from common.polish.phrases import Phrase
from common.scope import everyone
from customers.contracts.quantities import agreed_quantities
from customers.models import Contract, Customer, Estimate, Meter, OverrunWaiver, Reading, Terms
from customers.models.contract import TERMS_FIELDS, PointOrContract, as_contracts
from tariffs.catalogue import price_lists, series_of
from tariffs.indices import Series
from tariffs.models import CalorificValue, ExciseRate, VatRate
from tariffs.pricelist import PriceList

_TARIFFS = ("tariff", "distribution_tariff", "second_tariff")
_METER = ("serial", "digits", "installed_on", "initial_reading", "removed_on", "final_reading", "volume_factor")
_READING = ("date", "value", "kind", "conversion_factor", "max_hourly_kwh", "max_hourly_m3", "rolled_over")

# Each gives, by point, the days on which its supply was suspended. An app above billing registers it.
suspensions: list[Callable[[Sequence[int]], Mapping[int, Sequence[Period]]]] = []


class ReferenceData:
    """What all points share."""

    def __init__(self) -> None:
        self.price_lists = price_lists()
        self.vat_rates = tuple(
            (day, trimmed(rate))
            for day, rate in VatRate.objects.order_by("valid_from").values_list("valid_from", "rate")
        )
        self.excise_rates = list(ExciseRate.objects.order_by("-valid_from"))
        self.calorific: dict[str, dict[date, facts.Calorific]] = defaultdict(dict)
        self.indices: dict[str, Series] = {}

    def load_indices(self, tariffs: Iterable[PriceList]) -> None:
        codes = {
            group.index.code for each in tariffs for version in each.versions for group in version.groups if group.index
        }
        self.indices.update({code.casefold(): series_of(code) for code in codes if code.casefold() not in self.indices})

    def load_areas(self, areas: set[str]) -> None:
        rows = CalorificValue.objects.order_by().values_list("area", "month", "value", "unit")
        for area, month, value, unit in bulk.matching(rows, "area", areas - self.calorific.keys()):
            self.calorific[area][month] = facts.Calorific(value, unit)

    def excise_on(self, day: date) -> ExciseRate | None:
        return next((rate for rate in self.excise_rates if rate.valid_from <= day), None)


@everyone()
def load_facts(
    points: Sequence[PointOrContract], reference: ReferenceData, *, since: date = date.min
) -> dict[int, facts.Point]:
    """By the keys of the records. Readings before `since` are left out, unless estimates or forecasts build on them."""
    contracts = as_contracts(points)
    keys = list({each.point_id for each in contracts})
    reference.load_areas({each.point.calorific_area for each in contracts})
    suspended = {key: tuple(days) for find in suspensions for key, days in find(keys).items()}
    terms = _terms([each.pk for each in contracts], reference)
    sold_under = {id(each): each for own in terms.values() for row in own for each in (row.tariff, row.second_tariff)}
    reference.load_indices(filter(None, sold_under.values()))
    homes = Customer.objects.filter(kind=Customer.Kind.HOUSEHOLD).order_by().values_list("pk", "seller__refund_years")
    refund_years = dict(bulk.matching(homes, "pk", {each.customer_id for each in contracts}))
    meters = _meters(keys, since, suspended, whole={each.point_id for each in contracts if each.monthly_forecasts})
    quantities = agreed_quantities(
        {each.customer_id for each in contracts if any(own.individual_price is not None for own in terms[each.pk])}
    )
    waivers: dict[int, dict[date, str]] = defaultdict(dict)
    for point_id, month, reason in bulk.matching(
        OverrunWaiver.objects.values_list("point", "month", "reason"), "point", keys
    ):
        waivers[point_id][month] = reason
    ended = defaultdict(list)
    for point_id, start, billed_until in bulk.matching(
        Contract.objects.exclude(end_date=None).values_list("point", "start_date", "billed_until"), "point", keys
    ):
        ended[point_id].append((start, billed_until))

    def facts_of(contract: Contract) -> facts.Point:
        point = contract.point
        earlier = [billed_until for start, billed_until in ended[point.pk] if start < contract.start_date]
        return facts.Point(
            code=point.code,
            start=contract.start_date,
            end=contract.end_date,
            billed_through=contract.billed_through,
            cycle_months=contract.cycle_months,
            has_recorder=point.has_recorder,
            terms=tuple(sorted(terms[contract.pk], key=lambda each: each.valid_from)),
            meters=tuple(meters[point.pk]),
            calorific_area=point.calorific_area,
            calorific=reference.calorific[point.calorific_area],
            vat_rates=reference.vat_rates,
            overrun_waivers=waivers[point.pk],
            suspended=suspended.get(point.pk, ()),
            annual_kwh_elsewhere=tuple(
                (each.days, each.kwh) for each in quantities.get(contract.customer_id, ()) if each.point != point.code
            ),
            is_taken_over=bool(earlier),
            earlier_billed_until=max(filter(None, earlier), default=None),
            gas=point.gas,
            indices=reference.indices,
            is_household=contract.customer_id in refund_years,
            refund_years=refund_years.get(contract.customer_id, 0),
        )

    return {record.pk: facts_of(contract) for record, contract in zip(points, contracts, strict=True)}


def _terms(keys: list[int], reference: ReferenceData) -> dict[int, list[facts.Terms]]:
    found = defaultdict(list)
    row: dict[str, Any]
    stored = Terms.objects.order_by().values("contract", "valid_from", *TERMS_FIELDS)
    for row in bulk.matching(stored, "contract", keys):
        row |= {name: reference.price_lists.get(row[name]) for name in _TARIFFS}
        row["valid_from"] = row["valid_from"] or date.min
        found[row.pop("contract")].append(facts.Terms(**row))
    return found


def _meters(
    keys: list[int], since: date, suspended: Mapping[int, tuple[Period, ...]], *, whole: set[int]
) -> dict[int, list[facts.Meter]]:
    stored = Meter.objects.order_by("installed_on", "id").values("id", "point", "replaces", *_METER)
    rows: dict[int, Any] = {row["id"]: row for row in bulk.matching(stored, "point", keys)}
    estimates: dict[int, list[facts.Estimate]] = defaultdict(list)
    for estimate in bulk.matching(Estimate.objects.order_by("last_day"), "meter", rows):
        estimates[estimate.meter_id].append(estimate_fact(estimate))
    readings: dict[int, list[facts.Reading]] = defaultdict(list)
    held: dict[int, list[date]] = defaultdict(list)
    every = Reading.objects.order_by("date").values_list("meter", "hold", *_READING)
    whole = whole | {rows[key]["point"] for key in estimates}
    in_full = {key for key, row in rows.items() if row["point"] in whole}
    for queryset, meter_ids in ((every, in_full), (every.filter(date__gte=since), rows.keys() - in_full)):
        for meter_id, hold, *values in bulk.matching(queryset, "meter", meter_ids):
            if not hold:
                readings[meter_id].append(facts.Reading(*values))
            elif hold != Reading.Hold.SENT:  # what a customer sends must not stop their own bill
                held[meter_id].append(values[0])
    found = defaultdict(list)
    for key, row in rows.items():
        meter = facts.Meter(
            key=key,
            replaces=rows[row["replaces"]]["serial"] if row["replaces"] in rows else "",
            readings=tuple(readings[key]),
            held_days=tuple(held[key]),
            estimates=tuple(estimates[key]),
            suspended=suspended.get(row["point"], ()),
            **{name: row[name] for name in _METER},
        )
        found[row["point"]].append(meter)
    return found


def estimate_fact(stored: Estimate) -> facts.Estimate:
    amounts, working = {"m3": stored.m3, "kwh": stored.kwh}, Phrase.from_json(stored.working)
    return facts.Estimate(cause=stored.cause, first=stored.first_day, last=stored.last_day, working=working, **amounts)
