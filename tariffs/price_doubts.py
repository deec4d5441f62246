"""Prices that are more likely a slip of the hand than meant."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from common.money import trimmed
from common.polish.formatting import number
from tariffs.models import TariffGroup, TariffVersion
from tariffs.models.tariff import DISTRIBUTION_RATES, PRICE_FIELDS

USUAL_GR_PER_KWH = (5, 120)
RATES = ("subscription", *PRICE_FIELDS, *DISTRIBUTION_RATES, "individual_price", "individual_heating_price")

Rates = dict[str, Decimal]


def rates_of(record: Any) -> Rates:
    """Of a group, an offer or a contract's terms."""
    return {name: rate for name in RATES if (rate := getattr(record, name, None)) is not None}


def doubts_about(record: Any, last: Rates) -> list[str]:
    """A rate that has not changed is not asked about again."""
    (low, high), found = USUAL_GR_PER_KWH, []
    for name, rate in rates_of(record).items():
        old = last.get(name)
        values = {"what": f"{record}, {record._meta.get_field(name).verbose_name}", "low": low, "high": high}
        values |= {"rate": number(trimmed(rate)), "last": number(trimmed(old or rate))}
        if old and not old <= 2 * rate <= 4 * old:
            found.append(_("%(what)s: %(rate)s is more than twice, or under half, the last: %(last)s.") % values)
        elif "price" in name and rate != old and not low <= rate <= high:
            found.append(_("%(what)s: %(rate)s is outside the usual %(low)s to %(high)s.") % values)
    return found


def last_rates(version: TariffVersion) -> dict[str, Rates]:
    """By group: those stored for this version, or else for the one before it."""
    versions = TariffVersion.objects.filter(tariff=version.tariff_id, valid_from__lte=version.valid_from)
    last = versions.filter(groups__isnull=False).order_by("valid_from").last()
    return {group.code: rates_of(group) for group in last.groups.all()} if last else {}


def doubts_about_groups(groups: Iterable[TariffGroup], last: dict[str, Rates]) -> list[str]:
    return [doubt for group in groups for doubt in doubts_about(group, last.get(group.code, {}))]
