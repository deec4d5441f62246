"""Storing contracts with their terms, and with their points where those are new or changed too."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from operator import attrgetter
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from common import access
from common.consequences import Effect
from common.db import bulk
from common.writing import Writer, claim, clean, taken
from customers.contracts.terms import check_terms
from customers.models import Contract, Estimate, Terms
from customers.models.contract import give_codes
from customers.models.point import copy_latest_contracts
from customers.models.span import AGREED, COPIED
from tariffs.catalogue import price_lists

_agreed = attrgetter("code", *AGREED)
_bears_on_terms = attrgetter("customer_id", "start_date", "cycle_months", "monthly_forecasts")


@dataclass
class ContractChange:
    """`terms` are new or changed, and `dropped` are to be deleted; any others stay."""

    contract: Contract
    terms: Sequence[Terms] = ()
    dropped: Sequence[Terms] = ()
    with_point: bool = False


class ContractWriter(Writer[ContractChange]):
    def records(self, items: Sequence[ContractChange]) -> list[Contract]:
        return [change.contract for change in items]

    def check(self, items: Sequence[ContractChange]) -> None:
        contracts = list({id(each): each for each in self.records(items)}.values())
        points = [change.contract.point for change in items if change.with_point]
        stored = list(bulk.matching(Contract.objects.all(), "point", {each.point.pk for each in contracts} - {None}))
        self.before = {each.pk: each for each in stored}
        codes = taken(contracts, "code", [each.code for each in contracts])
        point_codes = taken(points, "code", [each.code for each in points])
        sound, seen = defaultdict(list), set()
        for place, change in enumerate(items):
            contract = change.contract
            with self.blaming(place, contract):
                if change.with_point:
                    contract.point.clean_fields(["customer", *COPIED])
                    claim(contract.point, "code", point_codes)
                    if contract.point.pk and not access.may_change(contract.point, self.actor):
                        raise ValidationError(_("This belongs to a seller that you do not work for."))
                if id(contract) not in seen and self._is_changed(contract):
                    seen.add(id(contract))
                    clean(contract)
                    claim(contract, "code", codes)
                    sound[contract.point.pk or contract.point.code].append((place, contract))
        changed = {contract.pk for own in sound.values() for _place, contract in own}
        for each in (each for each in stored if each.pk not in changed):
            sound[each.point_id].append((-1, each))
        for own in sound.values():
            self._check_apart(own)
        failed = {mistake.place for mistake in self.found.values()}
        self._check_terms([(place, change) for place, change in enumerate(items) if place not in failed])

    def _is_changed(self, contract: Contract) -> bool:
        return not contract.pk or _agreed(contract) != _agreed(self.before[contract.pk])

    def _check_apart(self, contracts: list[tuple[int, Contract]]) -> None:
        for place, one in contracts:
            with self.blaming(place, one):
                for other in (each for earlier, each in contracts if earlier < place):
                    if one.days.shared_days(other.days):
                        field = "start_date" if one.start_date in other.days else "end_date"
                        text = _("The point has another contract then (%(days)s). End that one first.")
                        raise ValidationError({field: text % {"days": other.days_in_words}})

    def _check_terms(self, changes: list[tuple[int, ContractChange]]) -> None:
        tariffs, stored = price_lists(), defaultdict(list)
        unsaved: dict[int, list[tuple[Contract, Terms]]] = defaultdict(list)
        for terms in bulk.matching(
            Terms.objects.all(), "contract", {each.contract.pk for _p, each in changes} - {None}
        ):
            stored[terms.contract_id].append(terms)
        for _place, change in changes:
            unsaved[change.contract.customer_id] += [(change.contract, terms) for terms in change.terms]
        for place, change in changes:
            contract, given = change.contract, {terms.pk for terms in (*change.terms, *change.dropped)}
            kept = [terms for terms in stored[contract.pk] if terms.pk not in given]
            days = [terms.valid_from for terms in (*kept, *change.terms)]
            with self.blaming(place, Terms()):
                if days.count(None) != 1:
                    raise ValidationError(
                        _("Exactly one set of terms must have no date: the one the contract starts with.")
                    )
            is_reached = contract.pk and _bears_on_terms(contract) != _bears_on_terms(self.before[contract.pk])
            for terms in (*change.terms, *(kept if is_reached else ())):
                with self.blaming(place, terms):
                    clean(terms)
                    if terms.valid_from and days.count(terms.valid_from) > 1:
                        raise ValidationError({"valid_from": _("The contract already has terms from that day.")})
                    check_terms(terms, contract, tariffs, unsaved=unsaved[contract.customer_id])

    def watched(self, items: Sequence[ContractChange]) -> list[Contract]:
        return [*self.records(items), *self.before.values()]

    def store(self, items: Sequence[ContractChange]) -> None:
        contracts = list({id(each): each for each in self.records(items) if self._is_changed(each)}.values())
        known = {each.point.pk for each in contracts} - {None}
        successors = [each for each in contracts if each.point.pk and not each.pk]
        points = [change.contract for change in items if change.with_point]
        latest = {each.point_id: each.pk for each in self.before.values()}
        for contract in points:
            contract.point.refresh_search_text()
            if latest.get(contract.point.pk) == contract.pk:
                contract.point.copy_from(contract)
        self.write([contract.point for contract in points])
        for contract in contracts:
            contract.point = contract.point  # takes up the key that it now has
        give_codes(contracts)
        self.write(contracts, besides=["billed_until"])
        for change in items:
            for terms in change.dropped:
                terms.delete()
            for terms in change.terms:
                terms.contract, terms.point = change.contract, change.contract.point
        self.write([terms for change in items for terms in change.terms])
        copy_latest_contracts(known | {each.point_id for each in points if each.point_id in latest})
        for contract in successors:  # these were worked out from another customer's use
            estimates = Estimate.objects.filter(meter__point=contract.point, cause=Estimate.Cause.NO_ACCESS)
            estimates.filter(last_day__range=(contract.start_date, contract.days.last)).delete()


def save_contracts(changes: Iterable[ContractChange | Contract], *, actor: Any, today: date) -> list[Effect]:
    items = [each if isinstance(each, ContractChange) else ContractChange(each) for each in changes]
    return ContractWriter(actor=actor, today=today).save(items)
