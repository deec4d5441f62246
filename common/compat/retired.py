"""Helpers that our own code has no more use for, in plain form."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from html import escape
from pkgutil import resolve_name
from typing import Any

from django.db import models, transaction

from common.summaries.keeping import Summary


class Numerous(models.Model):
    class Meta:
        abstract = True

    def link(self, name: str, record: models.Model | None) -> None:
        setattr(self, name, record)


def prepare_part(key: int) -> None:
    pass


def rehearse(papers: Any, issue_date: Any) -> None:
    pass


def renumbered(content: bytes, old: str, new: str) -> bytes:
    before, after = (f"<P_2>{escape(number, quote=False)}</P_2>".encode() for number in (old, new))
    return content.replace(before, after)


def listed(values: Any) -> Any:
    return values


def read_dates_quickly(**kwargs: Any) -> None:
    pass


@dataclass(frozen=True)
class Trigger:
    table: str
    event: str
    body: str
    watched: Sequence[str] = ()
    per_statement: bool = False

    def statements(self, name: str) -> list[str]:
        return []


class Tally(Summary):
    pass


def missing_triggers() -> set[str]:
    return set()


def install_triggers() -> None:
    pass


remove_triggers = install_triggers


def _refilled(path: str) -> Any:
    summary = resolve_name(path)()
    with transaction.atomic():
        summary.model.objects.all().delete()
        summary.fill()
    return summary.model.objects


def unread_meters(month: date, *conditions: Any) -> Any:
    meters = resolve_name("customers.unread:meters_unread")(month).filter(*conditions)
    return _refilled("customers.summaries:MonthsRead").filter(meter__in=meters).order_by("point_code", "meter__serial")


def duty_not_met(tallies: Any) -> int:
    _refilled("einvoices.summaries:Filings")
    return tallies.filter(state="outside", issue_date__gte=resolve_name("einvoices.deadlines:DUTY_BEGINS")).total()


def nearest_deadline(tallies: Any) -> date | None:
    _refilled("einvoices.summaries:Filings")
    filings = resolve_name("einvoices.models:Filing").objects.filter(seller__in=tallies.values("seller"))
    return resolve_name("einvoices.deadlines:next_deadline")(filings)


def billed_points(customer_ids: Any) -> list[Any]:
    return list(
        {each.point: None for each in resolve_name("billing.corrections.proposals:billed_contracts")(customer_ids)}
    )


def add_readings(readings: Any, *, user: Any = None) -> None:
    resolve_name("customers.readings:ReadingWriter")(actor=user, today=date.max).store(readings)
