"""Checking contract terms against their tariffs, so that a point is refused early and not blocked at month end."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from itertools import pairwise

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from common.days import DAY
from common.polish.wording import say
from customers.contracts.quantities import agreed_quantities
from customers.models import Terms
from customers.models.contract import PointOrContract, as_contracts
from tariffs.pricelist import SMALL_CAPACITY, Group, NotInTariff, PriceList, Version

CONTRACT_YEAR_START = (10, 1)  # month and day


@contextmanager
def _blaming(field: str) -> Iterator[None]:
    try:
        yield
    except NotInTariff as refusal:
        raise ValidationError({field: say(refusal.reason)}) from refusal


def check_terms(
    terms: Terms,
    point: PointOrContract,
    tariffs: Mapping[int, PriceList],
    *,
    unsaved: Sequence[tuple[PointOrContract, Terms]] = (),
) -> None:
    """`unsaved` are further terms that will be stored together with these."""
    if _is_left_behind(terms, point):
        return
    if terms.valid_from and not point.start_date < terms.valid_from <= (point.end_date or date.max):
        raise ValidationError(
            {"valid_from": _("A change must fall after the contract's first day and before its end.")}
        )
    for name in ("tariff", "second_tariff"):
        if (tariff := getattr(terms, name)) and tariff.seller_id != point.customer.seller_id:
            raise ValidationError({name: _("This tariff belongs to another seller.")})
    if point.cycle_months > 1 and terms.capacity > SMALL_CAPACITY:
        raise ValidationError({"capacity": _("Above 110 kWh/h the billing cycle must be 1 month.")})
    if terms.heating_share is not None and terms.price_kind not in ("exempt", "heating"):
        raise ValidationError({"heating_share": _("Mixed use goes only with the exempt or the heating price.")})
    day = _first_day_billed(terms, point)
    version = _version(tariffs[terms.tariff_id], day, "tariff")
    with _blaming("group" if terms.group else "capacity"):
        group = version.group_for(capacity=terms.capacity, annual_kwh=terms.annual_kwh, named=terms.group)
    if point.customer.is_household:
        with _blaming("tariff"):
            version.check_household()
    _check_prices(terms, version, group)
    if terms.margin is not None and not _has_an_index(terms, tariffs):
        raise ValidationError({"margin": _("A margin goes only with a price from an index.")})
    if terms.individual_price is not None:
        agreed = agreed_quantities([point.customer_id], unsaved=[*unsaved, (point, terms)])[point.customer_id]
        with _blaming("individual_price"):
            version.check_individual_price(sum(each.kwh for each in agreed if day in each.days))
    _check_second_tariff(terms, tariffs, day, point.customer.is_household)
    _check_distribution(terms, tariffs, day)
    if point.monthly_forecasts:
        with _blaming("tariff"):
            version.check_forecasts(group)


def _is_left_behind(terms: Terms, point: PointOrContract) -> bool:
    """A stored change that the contract's end has since moved before. It waits, in case the end moves again."""
    is_beyond = bool(terms.valid_from and point.end_date and terms.valid_from > point.end_date)
    return is_beyond and Terms.objects.filter(pk=terms.pk, valid_from=terms.valid_from).exists()


def _first_day_billed(terms: Terms, point: PointOrContract) -> date:
    return max(terms.valid_from or point.start_date, point.billed_through + DAY if point.billed_through else date.min)


def missing_distribution(terms: Terms, point: PointOrContract, tariffs: Mapping[int, PriceList]) -> str:
    """A warning and no refusal: the customer may have a contract of their own with the operator."""
    version = tariffs[terms.tariff_id].nearest_version(_first_day_billed(terms, point))
    if terms.distribution_tariff_id or not (version and version.rules.bills_distribution):
        return ""
    text = _("“%(tariff)s” bills distribution together with the gas, but the point has no distribution tariff.")
    return text % {"tariff": version.name}


def capacity_changes_in_mid_year(point: PointOrContract) -> list[date]:
    """Those not billed yet. They are allowed, but a contract usually fixes the capacity for a contract year."""
    in_order = sorted(as_contracts([point])[0].terms.all(), key=lambda terms: terms.valid_from or date.min)
    return [
        day
        for before, after in pairwise(in_order)
        if (day := after.valid_from)
        and after.capacity != before.capacity
        and (day.month, day.day) != CONTRACT_YEAR_START
        and day >= point.first_unbilled_day
    ]


def group_on(terms: Terms, tariffs: Mapping[int, PriceList], day: date) -> str:
    version = tariffs[terms.tariff_id].nearest_version(day)
    try:
        return (
            version.group_for(capacity=terms.capacity, annual_kwh=terms.annual_kwh, named=terms.group).code
            if version
            else ""
        )
    except NotInTariff:
        return ""


def _version(tariff: PriceList, day: date, field: str) -> Version:
    version = tariff.nearest_version(day)
    if version is None:
        raise ValidationError({field: _("This tariff has no version yet.")})
    return version


def _has_an_index(terms: Terms, tariffs: Mapping[int, PriceList]) -> bool:
    sold_under = (tariffs[key] for key in (terms.tariff_id, terms.second_tariff_id) if key)
    return any(group.index for each in sold_under for version in each.versions for group in version.groups)


def _kinds(terms: Terms) -> tuple[str, ...]:
    return (terms.price_kind,) if terms.heating_share is None else ("exempt", "heating")


def _check_prices(terms: Terms, version: Version, group: Group) -> None:
    with _blaming("price_kind"):
        for kind in _kinds(terms):
            version.price(group, kind)
    is_needed = terms.individual_price is not None and terms.heating_share is not None
    if is_needed != (terms.individual_heating_price is not None):
        message = _("Give this price exactly when there is both an individual price and a heating share.")
        raise ValidationError({"individual_heating_price": message})
    offer = terms.offer
    if offer and (offer.tariff_id != terms.tariff_id or offer.group.casefold() != group.code.casefold()):
        raise ValidationError({"offer": _("This offer is for another tariff or group.")})


def _check_second_tariff(terms: Terms, tariffs: Mapping[int, PriceList], day: date, is_household: bool) -> None:
    if (terms.second_tariff_id is None) != (terms.second_share is None):
        missing = "second_share" if terms.second_share is None else "second_tariff"
        raise ValidationError({missing: _("A second tariff and its share go together.")})
    if terms.second_tariff_id:
        version = _version(tariffs[terms.second_tariff_id], day, "second_tariff")
        with _blaming("second_tariff"):
            if is_household:
                version.check_household()
            group = version.companion_group(capacity=terms.capacity, annual_kwh=terms.annual_kwh, named=terms.group)
            for kind in _kinds(terms):
                version.price(group, kind)


def _check_distribution(terms: Terms, tariffs: Mapping[int, PriceList], day: date) -> None:
    if terms.distribution_tariff_id is None:
        if terms.distribution_group:
            raise ValidationError({"distribution_tariff": _("A distribution group needs its tariff.")})
        return
    version = _version(tariffs[terms.distribution_tariff_id], day, "distribution_tariff")
    with _blaming("distribution_group"):
        group = version.group_for(capacity=terms.capacity, annual_kwh=terms.annual_kwh, named=terms.distribution_group)
        version.fixed_distribution_rate(group, terms.capacity)
