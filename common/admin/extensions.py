"""How an app adds buttons and panels to the pages of records in the apps below it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from django.db.models import Model
from django.http import HttpRequest

from common.admin.blocks import Block, Button

Extension = Callable[[HttpRequest, Any], Iterable[Block | Button]]

_extensions: dict[type[Model], list[Extension]] = defaultdict(list)


def extends(model: type[Model]) -> Callable[[Extension], Extension]:
    def register(extension: Extension) -> Extension:
        _extensions[model].append(extension)
        return extension

    return register


def pieces_for(request: HttpRequest, record: Model) -> Iterator[Block | Button]:
    for extension in _extensions[type(record)]:
        yield from extension(request, record)
