"""Invented sellers, customers and their use of gas. No NIP or account here belongs to anyone."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from random import Random

from stdnum.pl import nip

from common.polish.identifiers import with_check_digits

# Percent of an average month, January first.
HEATING = (190, 170, 140, 90, 50, 35, 30, 30, 45, 95, 145, 180)
PROCESS = (112, 108, 106, 100, 96, 92, 84, 86, 98, 104, 108, 106)


@dataclass(frozen=True)
class Trade:
    name: str
    capacity: int
    monthly_m3: int
    season: tuple[int, ...]
    price_kind: str


TRADES = (
    Trade("Piekarnia", 90, 1300, PROCESS, "heating"),
    Trade("Hotel", 420, 5200, HEATING, "heating"),
    Trade("Odlewnia", 580, 17000, PROCESS, "exempt"),
    Trade("Pralnia", 160, 3100, PROCESS, "heating"),
    Trade("Ogrodnictwo", 540, 7400, HEATING, "exempt"),
    Trade("Restauracja", 60, 520, PROCESS, "heating"),
    Trade("Szkoła Językowa", 100, 900, HEATING, "exempt"),
    Trade("Mleczarnia", 500, 12500, PROCESS, "heating"),
    Trade("Warsztat", 45, 310, HEATING, "heating"),
    Trade("Przychodnia", 110, 1050, HEATING, "exempt"),
    Trade("Lakiernia", 260, 4300, PROCESS, "heating"),
    Trade("Browar", 380, 8200, PROCESS, "heating"),
    Trade("Pływalnia", 560, 8800, HEATING, "heating"),
    Trade("Ceramika", 590, 19000, PROCESS, "exempt"),
)
NAMES = (
    "Źródełko",
    "Pod Żurawiem",
    "Złoty Kłos",
    "Łąkowa",
    "Modrzew",
    "Świt",
    "Jaskółka",
    "Trzy Dęby",
    "Bursztyn",
    "Północ",
    "Żagiel",
)
STREETS = ("Przykładowa", "Zmyślona", "Próbna", "Testowa", "Wzorcowa")


def invented_nip(number: int) -> str:
    """Valid by its check digit; no tax office has the code 999 (FA(3) refuses a leading zero)."""
    return next(
        found for tail in range(10) if nip.is_valid(found := f"999{number:05}{tail}{_check(f'999{number:05}{tail}')}")
    )


def _check(digits: str) -> int:
    return sum(weight * int(digit) for weight, digit in zip((6, 5, 7, 2, 3, 4, 5, 6, 7), digits, strict=True)) % 11


def invented_account(number: int) -> str:
    """No bank has the code 999."""
    return with_check_digits(f"99900003{number:016}")


def monthly_m3(trade: Trade, month: date, chance: Random) -> int:
    return trade.monthly_m3 * trade.season[month.month - 1] * chance.randint(92, 108) // 10_000


def calorific_value(chance: Random) -> Decimal:
    return Decimal(chance.randint(40_300, 41_700)).scaleb(-3)
