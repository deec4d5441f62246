"""The documents that transfers' titles name. Only a whole number counts, however a bank broke or spaced it."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from billing import hooks
from billing.models import NumberSeries
from common.db import bulk
from common.polish.text import fold
from payments.models import LedgerEntry, Payment
from tariffs.models import Seller

Kind = LedgerEntry.Kind

DIGITS = 5  # of our own numbers, unless a series is vast
SHORTEST_OPENING = 5
MOST_WORDS = 5
_KSEF_NUMBER = re.compile(r"(\d{10})-?(\d{8})-?([0-9A-F]{12})-?([0-9A-F]{2})")
_SPLIT_PAYMENT_KEY = re.compile(r"/(VAT|IDC|INV|TXT)/")


class Found(NamedTuple):
    start: int
    end: int
    key: str  # one of our numbers, or the shape of an opening debt's


class Titles:
    """Finds the seller's documents that some payments' titles name."""

    def __init__(self, seller: Seller, payments: Sequence[Payment]) -> None:
        entries = LedgerEntry.objects.filter(customer__seller=seller).exclude(kind__in=[Kind.CREDIT, Kind.REVERSAL])
        openings = defaultdict(list)
        for key, number in entries.filter(kind=Kind.OPENING).values_list("pk", "number") if payments else ():
            if len(shape := _shape(number)) >= SHORTEST_OPENING:
                openings[shape].append(key)
        series = [(each, _pattern(each)) for each in seller.series.all()]
        self._keys: dict[int, list[str]] = {}
        for payment in payments:
            title = payment.title.upper()
            found = [each for one, pattern in series for each in _own_numbers(title, one, pattern)]
            found += [each for each in _phrases(title) if each.key in openings] if openings else []
            in_ksef = ["-".join(each.groups()) for each in _KSEF_NUMBER.finditer(re.sub(r"\s", "", title))]
            self._keys[id(payment)] = [*in_ksef, *(each.key for each in sorted(found) if not _is_inside(each, found))]
        wanted = {key for keys in self._keys.values() for key in keys}
        official = {key: number for find in hooks.invoices_numbered for number, key in find(list(wanted)).items()}
        shapes = {key: shape for shape in wanted for key in openings.get(shape, ())}
        self._entries: dict[str, list[LedgerEntry]] = defaultdict(list)
        for entry in bulk.matching(entries.exclude(kind=Kind.OPENING), "number", wanted):
            self._entries[entry.number].append(entry)
        for entry in bulk.matching(entries, "invoice", official):
            self._entries[official[entry.invoice_id or 0]].append(entry)
        for entry in bulk.matching(entries, "pk", shapes):
            self._entries[shapes[entry.pk]].append(entry)

    def named_by(self, payment: Payment) -> list[LedgerEntry]:
        return list(dict.fromkeys(entry for key in self._keys[id(payment)] for entry in self._entries.get(key, ())))

    def has_unknown_number(self, payment: Payment) -> bool:
        return any(key not in self._entries for key in self._keys[id(payment)])


def _pattern(series: NumberSeries) -> re.Pattern[str]:
    parts = [r"\s*".join(part) for part in (*series.prefix.split("/"), str(series.year))]
    return re.compile(r"\W*".join([*parts, r"(\d+)(?:\s+(\d+))?"]))


def _own_numbers(title: str, series: NumberSeries, pattern: re.Pattern[str]) -> Iterator[Found]:
    for match in pattern.finditer(title):
        digits, end = match[1], match.end(1)
        if digits.startswith("0") and match[2] and len(digits + match[2]) == DIGITS:  # broken between two lines
            digits, end = digits + match[2], match.end(2)
        # Zeros may be left out. One too many makes another number, and which was meant is anyone's guess.
        yield Found(match.start(), end, f"{series.prefix}/{series.year}/{digits.zfill(DIGITS)}")


def _phrases(title: str) -> Iterator[Found]:
    """Every few neighbouring words. A slash or a dash joins, so 1/2023 is no word of FV/1/2023/5."""
    words = list(re.finditer(r"[^\s,;:()]+", _SPLIT_PAYMENT_KEY.sub("     ", title)))
    for place, first in enumerate(words):
        for last in words[place : place + MOST_WORDS]:
            yield Found(first.start(), last.end(), _shape(title[first.start() : last.end()]))


def _shape(number: str) -> str:
    """Marks count only between digits, where they tell 1/12 from 11/2."""
    marked = re.sub(r"(?<=\d)[\W_]+(?=\d)", "/", re.sub(r"\s", "", fold(number)))
    return re.sub(r"(?<!\d)/|/(?!\d)|[^\w/]|_", "", marked)


def _is_inside(one: Found, others: Sequence[Found]) -> bool:
    return any(other.start <= one.start and one.end <= other.end and other[:2] != one[:2] for other in others)
