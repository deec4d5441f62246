"""The kinds of data that can be imported and exported. Each app declares its own in `resources.py`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any, TypeVar

from django.utils.module_loading import autodiscover_modules

from common.importing.resource import TableResource

Resource = TypeVar("Resource", bound=type[TableResource])


@dataclass(frozen=True)
class Report:
    """An export that is not an import kind. `columns` are those of its flat forms, with their labels."""

    columns: Mapping[str, Any]
    records: Callable[[date], Iterable[dict[str, Any]]]


_resources: dict[str, type[TableResource]] = {}
_reports: dict[str, Report] = {}


def importable(resource: Resource) -> Resource:
    resource._meta.model = resource._meta.model or next(iter(resource.columns.values())).model_field.model
    _resources[resource.kind] = resource
    return resource


def add_report(kind: str, report: Report) -> None:
    _reports[kind] = report


@cache
def _discover() -> None:
    autodiscover_modules("resources")


def resources() -> Mapping[str, type[TableResource]]:
    _discover()
    return _resources


def reports() -> Mapping[str, Report]:
    _discover()
    return _reports
