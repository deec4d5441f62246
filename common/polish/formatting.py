"""Numbers and dates as Polish documents write them, in either language."""

from datetime import date, datetime
from decimal import Decimal

from common.days import WARSAW, Period
from common.money import trimmed

NBSP = "\N{NO-BREAK SPACE}"


def number(value: Decimal | int) -> str:
    if type(value) is int:
        return f"{value:,}".replace(",", NBSP)
    return f"{Decimal(value):,f}".replace(",", NBSP).replace(".", ",")


def money(value: Decimal) -> str:
    return f"{number(trimmed(value, 2))}{NBSP}zł"


def day(value: date) -> str:
    return f"{value.day:02}.{value.month:02}.{value.year}"


def moment(value: datetime) -> str:
    return f"{value.astimezone(WARSAW):%d.%m.%Y %H:%M}"


def month(value: date) -> str:
    return f"{value.month:02}.{value.year}"


def period(value: Period) -> str:
    return f"{day(value.first)}–{day(value.last)}"


def plain(value: object) -> str:
    match value:
        case str():
            return value
        case Decimal() | int():
            return number(value)
        case date():
            return day(value)
        case Period():
            return period(value)
        case _:
            return str(value)


def signed_money(value: Decimal) -> str:
    return f"+{money(value)}" if value > 0 else money(value)
