"""Notices of a tariff change, the right to terminate that follows one, and the yearly use notice."""

from collections.abc import Sequence
from datetime import date
from itertools import chain
from typing import Any

from django.db import transaction
from django.db.models import Max, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.documents.issuing import lock_customers
from billing.documents.papers import digest
from billing.models import BilledPeriod
from billing.rating.dials import share_of
from common.days import Period, add_months, month_end
from common.errors import Refusal
from common.money import trimmed
from common.polish import formatting
from common.polish.working_days import deadline
from customers.contracts.saving import save_contracts
from customers.models import Contract, Customer, Point
from letters.writing import write_letter
from payments.models import Notice
from tariffs.models import PriceKind, Seller, TariffGroup, TariffVersion
from tariffs.models.tariff import INDEX_FIELDS, split_codes

# A group's rates, each with its heading in the letter and its decimal places.
_RATES = {
    "price_exempt": ("Bez akcyzy [gr/kWh]", 3),
    "price_heating": ("Opałowa [gr/kWh]", 3),
    "price_resale": ("Odsprzedaż [gr/kWh]", 3),
    "price_reserve": ("Rezerwowa [gr/kWh]", 3),
    "subscription": ("Abonament [zł/mies.]", 2),
    "variable": ("Zmienna [gr/kWh]", 3),
    "fixed_monthly": ("Stała [zł/mies.]", 2),
    "fixed_capacity": ("Stała [gr/(kWh/h)/h]", 3),
}


def _supplied_under(version: TariffVersion) -> QuerySet[Contract]:
    uses = (
        Q(terms__tariff=version.tariff_id)
        | Q(terms__second_tariff=version.tariff_id)
        | Q(terms__distribution_tariff=version.tariff_id)
    )
    return Contract.objects.filter(uses, Q(end_date=None) | Q(end_date__gte=version.valid_from))


def affected_points(version: TariffVersion, customer: Customer) -> list[Point]:
    return sorted({contract.point for contract in _affected(version, customer)}, key=str)


def _affected(version: TariffVersion, customer: Customer) -> list[Contract]:
    """Those whose terms on the version's first day, or later ones, name its tariff."""

    def is_affected(contract: Contract) -> bool:
        later = [terms for terms in contract.terms.all() if terms.valid_from and terms.valid_from > version.valid_from]
        holding = [*filter(None, [contract.terms_on(version.valid_from)]), *later]
        return any(
            version.tariff_id in (terms.tariff_id, terms.second_tariff_id, terms.distribution_tariff_id)
            for terms in holding
        )

    return list(
        filter(is_affected, _supplied_under(version).filter(customer=customer).distinct().prefetch_related("terms"))
    )


def _rates_digest(version: TariffVersion) -> str:
    groups = version.groups.values_list("code", *_RATES, *INDEX_FIELDS)
    return digest([version.valid_from, list(groups), list(version.charges.values_list("name", "rate", "per"))])


def _told_of(version: TariffVersion) -> QuerySet[Notice]:
    """The notices that gave the rates as they now are."""
    changed = TariffGroup.history.filter(version=version.pk).aggregate(last=Max("history_date"))["last"]
    undigested = Q(rates="", date__gte=timezone.localdate(changed) if changed else date.min)
    return Notice.objects.filter(Q(rates=_rates_digest(version)) | undigested, version=version)


def not_told_of(version: TariffVersion) -> QuerySet[Customer]:
    supplied = Customer.objects.filter(pk__in=_supplied_under(version).values("customer"))
    return supplied.exclude(pk__in=_told_of(version).values("customer"))


def _table_of_rates(version: TariffVersion) -> dict[str, Any]:
    """Without the rates that no group has."""
    groups = list(version.groups.all())
    names = [name for name in _RATES if any(getattr(group, name) is not None for group in groups)]

    def shown(group: TariffGroup, name: str) -> str:
        rate = getattr(group, name)
        return "–" if rate is None else formatting.number(trimmed(rate, _RATES[name][1]))

    return {
        "headings": [_RATES[name][0] for name in names],
        "rows": [(group.code, [shown(group, name) for name in names]) for group in groups],
        "has_heating_price": "price_heating" in names,
        "indexed": [group for group in groups if group.index],
        "charges": [
            (each, [PriceKind(kind).label for kind in split_codes(each.price_kinds.casefold())])
            for each in version.charges.all()
        ],
    }


@transaction.atomic
def notify_of_tariff(version: TariffVersion, customer_ids: Sequence[int], today: date, *, user: Any) -> int:
    count, table, told, rates = 0, _table_of_rates(version), _told_of(version), _rates_digest(version)
    for customer in lock_customers(customer_ids):
        if not told.filter(customer=customer).exists() and (points := affected_points(version, customer)):
            table["replaces"] = customer.notices.filter(version=version).first()
            letter = write_letter(customer, "tariff", on=today, user=user, version=version, points=points, **table)
            Notice.objects.create(
                customer=customer, kind=Notice.Kind.TARIFF, date=today, letter=letter, version=version, rates=rates
            )
            count += 1
    return count


def last_day_to_terminate(notice: Notice) -> date | None:
    days = notice.version and notice.version.termination_days
    return deadline(notice.received_on, days) if days and notice.received_on else None


@transaction.atomic
def terminate(notice: Notice, on: date, *, user: Any = None) -> date:
    """The customer's notice ends the contract with the month after it. The new prices apply until then."""
    last_day = last_day_to_terminate(notice)
    if last_day is None or notice.version is None or notice.terminated_on:
        raise Refusal(_("This needs a tariff with that right, and the day on which our notice was delivered."))
    if not notice.date <= on <= last_day:
        raise Refusal(_("The customer could give notice until %(day)s.") % {"day": formatting.day(last_day)})
    end = month_end(add_months(on, 1))
    contracts = [each for each in _affected(notice.version, notice.customer) if each.start_date <= end < each.days.last]
    for contract in contracts:
        contract.end_date = end
    save_contracts(contracts, actor=user, today=on)
    notice.terminated_on = on
    notice.save()
    return end


def _year(year: int) -> Period:
    return Period(date(year, 1, 1), date(year, 12, 31))


def _billed_in(year: int) -> QuerySet[BilledPeriod]:
    return BilledPeriod.objects.filter(
        is_forecast=False, last_day__gte=_year(year).first, first_day__lte=_year(year).last
    )


def not_told_their_use(seller: Seller, year: int) -> QuerySet[Customer]:
    return seller.customers.filter(pk__in=_billed_in(year).values("invoice__customer")).exclude(notices__year=year)


@transaction.atomic
def notify_of_use(year: int, customer_ids: Sequence[int], today: date, *, user: Any) -> int:
    """A customer whose year is not all billed yet is left for later."""
    count, days = 0, _year(year)
    for customer in lock_customers(customer_ids):
        periods: dict[Contract, list[BilledPeriod]] = {}
        for billed in _billed_in(year).filter(invoice__customer=customer).select_related("contract__point"):
            periods.setdefault(billed.contract, []).append(billed)
        is_whole = all(each.first_unbilled_day > min(days.last, each.days.last) for each in periods)
        if periods and is_whole and not customer.notices.filter(year=year).exists():
            rows = [
                (
                    contract.point,
                    Period(billed[0].first_day, billed[-1].last_day).clipped(days.first, days.last),
                    sum(share_of(each.kwh, each.period, days) for each in billed),
                )
                for contract, billed in periods.items()
            ]
            letter = write_letter(
                customer,
                "yearly_use",
                on=today,
                user=user,
                year=year,
                rows=rows,
                kwh=sum(row[2] for row in rows),
                is_shared=any(each.first_day.year != each.last_day.year for each in chain(*periods.values())),
            )
            Notice.objects.create(customer=customer, kind=Notice.Kind.YEARLY_USE, date=today, letter=letter, year=year)
            count += 1
    return count
