"""Helpers that served only speed, in plain form."""

import multiprocessing
from collections import namedtuple
from contextlib import AbstractContextManager, nullcontext
from html import escape
from importlib import import_module
from typing import Any

from django.db import models


class Numerous(models.Model):
    class Meta:
        abstract = True

    def link(self, name: str, record: models.Model | None) -> None:
        setattr(self, name, record)


class Reads:
    def are_unchanged(self) -> bool:
        """Nothing is remembered, so the caller reads again."""
        return False


def remembered() -> AbstractContextManager[Reads]:
    return nullcontext(Reads())


Prepared = namedtuple("Prepared", ["plan", "reads"])


def prepare(run: Any, customer_ids: Any, order: Any) -> Prepared:
    return Prepared(import_module("billing.runs").plan_part(run, customer_ids), Reads())


def prepare_part(key: int) -> None:
    pass


def rehearse(papers: Any, issue_date: Any) -> None:
    pass


def renumbered(content: bytes, old: str, new: str) -> bytes:
    before, after = (f"<P_2>{escape(number, quote=False)}</P_2>".encode() for number in (old, new))
    return content.replace(before, after)


class Turns:
    def __init__(self) -> None:
        context = multiprocessing.get_context("fork")
        self._changed, self._next = context.Condition(), context.RawValue("q", 0)

    def wait_for(self, job: int) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self._next.value >= job)

    def end(self, job: int) -> None:
        with self._changed:
            self._next.value = max(self._next.value, job + 1)
            self._changed.notify_all()


def listed(values: Any) -> Any:
    return values


def read_dates_quickly(**kwargs: Any) -> None:
    pass
