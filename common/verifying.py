"""The checks that `verify` runs. Each app declares its own in `verification.py`."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, Any, TypeVar

from django.core.files.storage import default_storage
from django.db.models import QuerySet
from django.utils.module_loading import autodiscover_modules
from django.utils.translation import gettext as _

from common.db import bulk
from common.db.snapshot import snapshot

if TYPE_CHECKING:
    from django.utils.functional import _StrOrPromise

Row = TypeVar("Row")
ROWS_AT_ONCE = 500
FAULTS_KEPT = 200


@dataclass(frozen=True)
class Fault:
    """`place` is what a clerk would search for: a document's number, a point's code."""

    place: object
    cause: str
    seller_id: int | None = None  # where it is known whose it is

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}"


@dataclass(frozen=True, kw_only=True)
class Scope:
    """One seller's records or all, for periods that end on or after `since`."""

    seller_id: int | None = None
    since: date = date.min
    progress: Callable[[int, int], None] | None = None

    @property
    def is_whole(self) -> bool:
        return self.seller_id is None and self.since == date.min

    def of(self, rows: QuerySet[Any, Row]) -> QuerySet[Any, Row]:
        return rows if self.seller_id is None else rows.filter(**{rows.model.seller_path: self.seller_id})


EVERYTHING = Scope()

Finder = Callable[..., Iterator[Fault]]


@dataclass(frozen=True)
class Check:
    label: "_StrOrPromise"
    find: Finder
    narrows: bool = False

    def faults(self, scope: Scope = EVERYTHING) -> Iterator[Fault]:
        try:
            yield from self.find(scope) if self.narrows else self.find()
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:
            # Damaged data may be unreadable; that is a fault too, and the other checks still run.
            yield Fault(self.label, _("the check stopped at unreadable data (%(cause)s).") % {"cause": repr(error)})


_checks: list[Check] = []


def check(label: "_StrOrPromise", *, narrows: bool = False) -> Callable[[Finder], Finder]:
    """Registers a generator of faults. It runs in a snapshot of the database, and must not write.

    One that `narrows` is given the Scope. Any other runs only when everything is verified.
    """

    def register(find: Finder) -> Finder:
        _checks.append(Check(label, find, narrows))
        return find

    return register


def checks() -> list[Check]:
    autodiscover_modules("verification")
    return list(_checks)


@dataclass
class Findings:
    count: int = 0
    first: list[Fault] = field(default_factory=list)


def verify(
    scope: Scope = EVERYTHING,
    *,
    on_fault: Callable[[Fault], None] = lambda fault: None,
    on_end: Callable[[Check, int], None] = lambda check, count: None,
) -> Findings:
    """Runs the checks on one moment of the database."""
    found = Findings()
    with snapshot():
        for each in (each for each in checks() if each.narrows or scope.is_whole):
            before = found.count
            for fault in each.faults(scope):
                on_fault(fault)
                found.count += 1
                if found.count <= FAULTS_KEPT:
                    found.first.append(fault)
            on_end(each, found.count - before)
    return found


def batches(rows: QuerySet[Any, Row]) -> Iterator[list[Row]]:
    return bulk.chunks(rows.iterator(ROWS_AT_ONCE), ROWS_AT_ONCE)


def file_faults(place: object, name: str, sha256: str | None = None) -> Iterator[Fault]:
    """A stored file must be readable and, if its hash was kept, unchanged."""
    digest = hashlib.sha256()
    try:
        with default_storage.open(name) as file:
            for piece in file.chunks():
                digest.update(piece)
    except OSError as error:
        cause = error.strerror or error
        yield Fault(place, _("the file %(file)s cannot be read (%(cause)s).") % {"file": name, "cause": cause})
    else:
        if sha256 not in (None, digest.hexdigest()):
            yield Fault(place, _("the file %(file)s has changed since it was stored.") % {"file": name})
