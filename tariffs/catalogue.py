"""Stored tariffs as the plain values that rating and validation use."""

from collections.abc import Iterable
from dataclasses import fields
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from common.polish.wording import say
from tariffs.indices import Formula, Series
from tariffs.models import GroupOffer, IndexValue, Tariff, TariffCharge, TariffGroup, TariffVersion
from tariffs.models.tariff import CLAUSE_TOPICS, DISTRIBUTION_RATES, GROUP_LIMITS, INDEX_FIELDS, split_codes
from tariffs.pricelist import Group, NotInTariff, Offer, PriceList, Rules, Surcharge, Version


def price_lists(keys: Iterable[int] | None = None) -> dict[int, PriceList]:
    tariffs = Tariff.objects.prefetch_related("versions__groups", "versions__charges", "offers")
    return {
        tariff.pk: PriceList(
            key=tariff.pk,
            code=tariff.code,
            versions=tuple(sorted(map(version_of, tariff.versions.all()), key=lambda version: version.valid_from)),
            offers=tuple(map(offer_of, tariff.offers.all())),
        )
        for tariff in (tariffs if keys is None else tariffs.filter(pk__in=keys))
    }


def version_of(stored: TariffVersion) -> Version:
    rules = {rule.name: getattr(stored, rule.name) for rule in fields(Rules)}
    return Version(
        name=stored.name,
        valid_from=stored.valid_from,
        valid_to=stored.valid_to,
        rules=Rules(**{**rules, "forecast_groups": split_codes(stored.forecast_groups)}),
        groups=tuple(map(_group_of, stored.groups.all())),
        clauses={topic: getattr(stored, f"clause_{topic}") for topic in CLAUSE_TOPICS},
        charges=tuple(map(_charge_of, stored.charges.all())),
    )


def _group_of(stored: TariffGroup) -> Group:
    copied = ("code", "subscription", "prices", *GROUP_LIMITS, *DISTRIBUTION_RATES)
    index = Formula(*(getattr(stored, name) for name in INDEX_FIELDS)) if stored.index else None
    return Group(index=index, **{name: getattr(stored, name) for name in copied})


def _charge_of(stored: TariffCharge) -> Surcharge:
    limits: Any = {name: split_codes(getattr(stored, name).casefold()) for name in ("groups", "price_kinds")}
    return Surcharge(**{name: getattr(stored, name) for name in ("code", "name", "per", "rate", "clause")}, **limits)


def series_of(code: str) -> Series:
    series = Series()
    stored = IndexValue.objects.filter(index__iexact=code).order_by("date")
    for day, is_monthly, value, volume in stored.values_list("date", "is_monthly", "value", "volume"):
        (series.monthly if is_monthly else series.daily)[day] = value
        if volume is not None:
            series.volumes[day] = volume
    return series


def offer_of(stored: GroupOffer) -> Offer:
    copied = ("name", "group", "valid_from", "valid_to", "for_everyone", "prices", "subscription")
    return Offer(key=stored.pk, **{name: getattr(stored, name) for name in copied})


def in_force(versions: Iterable[TariffVersion], day: date) -> TariffVersion | None:
    begun = max((each for each in versions if each.valid_from <= day), key=lambda each: each.valid_from, default=None)
    return begun if begun and day <= (begun.valid_to or date.max) else None


def check_offer(stored: GroupOffer) -> None:
    """An offer must be allowed by the tariff, and lower than its rates."""
    offer = offer_of(stored)
    version = price_lists([stored.tariff_id])[stored.tariff_id].version_on(offer.valid_from)
    if version is None:
        raise ValidationError({"valid_from": _("No version of the tariff is in force on that day.")})
    try:
        version.check_offer(offer)
    except NotInTariff as refusal:
        raise ValidationError(say(refusal.reason)) from refusal
    group = next((group for group in version.groups if offer.covers(group, offer.valid_from)), None)
    if group is None:
        codes = ", ".join(group.code for group in version.groups)
        raise ValidationError({"group": _("The tariff's groups are: %(groups)s.") % {"groups": codes}})
    rates = {f"price_{kind}": (price, group.prices.get(kind)) for kind, price in offer.prices.items()}
    if offer.subscription is not None:
        rates["subscription"] = (offer.subscription, group.subscription)
    if not rates:
        raise ValidationError(_("Enter at least one lower rate."))
    if too_high := [name for name, (offered, listed) in rates.items() if listed is None or offered >= listed]:
        raise ValidationError({name: _("This is not lower than the tariff's rate.") for name in too_high})
