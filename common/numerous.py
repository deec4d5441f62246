from collections.abc import Callable
from functools import cache
from itertools import compress, repeat
from operator import is_
from typing import Any, NamedTuple

from django.db import models
from django.db.models.base import ModelState


class _Layout(NamedTuple):
    columns: tuple[str, ...]
    defaults: dict[str, Any]
    made_defaults: list[tuple[str, Callable[[], Any]]]
    links: dict[str, str]


class Numerous(models.Model):
    """A record that is made by the hundred thousand. Django's constructor would take a good part of a billing run.

    This one does the same for whole rows and for plain keywords, but sends no `pre_init` or `post_init` signal.
    """

    class Meta:
        abstract = True

    def __init__(self, *row: Any, **values: Any) -> None:
        layout, own = self._layout(), self.__dict__
        if len(row) == len(layout.columns) and not values:
            own["_state"] = ModelState()
            own.update(zip(layout.columns, row, strict=True))
            for column in compress(layout.columns, map(is_, row, repeat(models.DEFERRED))):
                del own[column]
        elif not row and (others := values.keys() - layout.defaults.keys()) <= layout.links.keys():
            own["_state"] = ModelState()
            own.update(layout.defaults)
            for column, make in layout.made_defaults:
                own[column] = make()
            own.update(values)
            for name in others:
                self.link(name, own.pop(name))
        else:
            super().__init__(*row, **values)

    def link(self, name: str, record: models.Model | None) -> None:
        """Assigns a foreign key, without Django's checks of the record's class and database."""
        self._state.fields_cache[name] = record
        self.__dict__[self._layout().links[name]] = None if record is None else record.pk

    @classmethod
    @cache
    def _layout(cls) -> _Layout:
        fields = cls._meta.concrete_fields
        return _Layout(
            columns=tuple(field.attname for field in fields),
            defaults={field.attname: field.get_default() for field in fields},
            made_defaults=[
                (field.attname, field.get_default)
                for field in fields
                if field.has_default() and callable(field.default)
            ],
            links={field.name: field.attname for field in fields if field.is_relation},
        )
