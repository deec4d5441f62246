"""Codes that a spreadsheet or a typist changed: leading zeros dropped, or another case."""

from collections.abc import Container, Iterable
from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

Key = tuple[Any, ...]


def _plain(key: Key) -> Key:
    return tuple(part.casefold().lstrip("0") if isinstance(part, str) else part for part in key)


class Lookalikes:
    """`named` are the stored keys that the file spells exactly. A file with both spellings means two records."""

    def __init__(self, stored: Iterable[Key], *, named: Container[Key], column: str) -> None:
        self.unread, self.named, self.column = stored, named, column
        self.new: set[Key] = set()

    @cached_property
    def stored(self) -> dict[Key, Key]:
        return {_plain(key): key for key in self.unread}

    def check(self, key: Key) -> str:
        """Refuses a new key that may mean a stored record. Returns a warning if the file has its twin."""
        plain = _plain(key)
        twin = self.stored.get(plain)
        if twin and twin not in self.named:
            message = _(
                "“%(stored)s” is stored, which differs only in case or leading zeros. "
                "Write it as stored, or add the other record in the browser."
            )
            stored = next(part for part, typed in zip(twin, key, strict=True) if part != typed)
            raise ValidationError({self.column: message % {"stored": stored}})
        is_doubled = twin or plain in self.new
        self.new.add(plain)
        return _("Another row's code differs only in case or leading zeros. Both are kept.") if is_doubled else ""
