"""Small tables that spare a page the reading of a large one. Each app declares its own in `summaries.py`.

A summary changes in the transaction that changes its source, and can always be made again from that source.
"""

from collections.abc import Iterator
from typing import ClassVar

from django.db import transaction
from django.db.models import Model
from django.utils.module_loading import autodiscover_modules

from common.db.locks import lock_facts


class Summary:
    model: ClassVar[type[Model]]

    def fill(self) -> None:
        """Makes the rows from the source. The table is empty."""
        raise NotImplementedError

    def wrong_places(self) -> Iterator[object]:
        """Where the rows disagree with the source. A summary that only `rebuild` fills is not judged."""
        return iter(())


_summaries: list[Summary] = []


def kept(kind: type[Summary]) -> type[Summary]:
    _summaries.append(kind())
    return kind


def summaries() -> list[Summary]:
    autodiscover_modules("summaries")
    return list(_summaries)


@transaction.atomic
def rebuild() -> None:
    lock_facts()  # nothing is issued meanwhile
    for summary in summaries():
        summary.model._base_manager.all().delete()
        summary.fill()
