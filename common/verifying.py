"""The checks that `verify` runs. Each app declares its own in `verification.py`."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from django.core.files.storage import default_storage
from django.db.models import QuerySet
from django.utils.module_loading import autodiscover_modules
from django.utils.translation import gettext as _

from common import bulk

if TYPE_CHECKING:
    from django.utils.functional import _StrOrPromise

Row = TypeVar("Row")
ROWS_AT_ONCE = 500


@dataclass(frozen=True)
class Fault:
    """`place` is what a clerk would search for: a document's number, a point's code."""

    place: object
    cause: str

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}"


Finder = Callable[[], Iterator[Fault]]


@dataclass(frozen=True)
class Check:
    label: "_StrOrPromise"
    find: Finder

    def faults(self) -> Iterator[Fault]:
        try:
            yield from self.find()
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:
            # Damaged data may be unreadable; that is a fault too, and the other checks still run.
            yield Fault(self.label, _("the check stopped at unreadable data (%(cause)s).") % {"cause": repr(error)})


_checks: list[Check] = []


def check(label: "_StrOrPromise") -> Callable[[Finder], Finder]:
    """Registers a generator of faults. It runs in a snapshot of the database, and must not write."""

    def register(find: Finder) -> Finder:
        _checks.append(Check(label, find))
        return find

    return register


def checks() -> list[Check]:
    autodiscover_modules("verification")
    return list(_checks)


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
