"""Small tables that spare a page the reading of a large one. Each app declares its own in `summaries.py`.

A summary changes in the transaction that changes its source, and can always be made again from that source.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar

from django.db import connection, transaction
from django.db.models import Model
from django.utils.module_loading import autodiscover_modules

from common import triggers

PREFIX = "summary_"


@dataclass(frozen=True)
class Trigger:
    """Runs `body` after the event. An update counts only if it changes one of the `watched` columns."""

    table: str
    event: str
    body: str
    watched: Sequence[str] = ()
    # PostgreSQL only: once for a statement, whose rows are in `old_rows` and `new_rows`.
    per_statement: bool = False

    def statements(self, name: str) -> list[str]:
        is_sqlite = connection.vendor == "sqlite"
        event, firing = self.event, "FOR EACH ROW"
        if self.per_statement:
            sides = {"INSERT": ["NEW"], "DELETE": ["OLD"], "UPDATE": ["OLD", "NEW"]}[event]
            firing = f"REFERENCING {' '.join(f'{side} TABLE AS {side}_rows' for side in sides)} FOR EACH STATEMENT"
        elif event == "UPDATE":
            differs = "IS NOT" if is_sqlite else "IS DISTINCT FROM"
            event += f" OF {', '.join(self.watched)}"
            firing += f" WHEN ({' OR '.join(f'OLD.{column} {differs} NEW.{column}' for column in self.watched)})"
        head = f"CREATE TRIGGER {name} AFTER {event} ON {self.table} {firing}"
        if is_sqlite:
            return [f"{head} BEGIN {self.body} END"]
        return [
            f"CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS $$ DECLARE change record; "
            f"BEGIN {self.body} RETURN NULL; END $$",
            f"{head} EXECUTE FUNCTION {name}()",
        ]


class Summary:
    model: ClassVar[type[Model]]

    def triggers(self) -> Iterable[Trigger]:
        return ()

    def fill(self) -> None:
        """Makes the rows from the source. The table is empty."""
        raise NotImplementedError

    def wrong_places(self) -> Iterator[object]:
        """Where the rows disagree with the source."""
        raise NotImplementedError


_summaries: list[Summary] = []


def kept(kind: type[Summary]) -> type[Summary]:
    _summaries.append(kind())
    return kind


def summaries() -> list[Summary]:
    autodiscover_modules("summaries")
    return list(_summaries)


def _triggers() -> dict[str, Trigger]:
    return {
        f"{PREFIX}{summary.model._meta.model_name}_{each.table}_{each.event.lower()}": each
        for summary in summaries()
        for each in summary.triggers()
    }


def missing_triggers() -> set[str]:
    return _triggers().keys() - triggers.installed(PREFIX)


def remove_triggers() -> None:
    triggers.drop(sorted(triggers.installed(PREFIX) | _triggers().keys()))


def install_triggers() -> None:
    remove_triggers()
    with connection.cursor() as cursor:
        for name, trigger in _triggers().items():
            for statement in trigger.statements(name):
                cursor.execute(statement)


@transaction.atomic
def rebuild() -> None:
    install_triggers()  # first: on PostgreSQL this keeps other writers out of the sources until the commit
    for summary in summaries():
        summary.model._base_manager.all().delete()
        summary.fill()
