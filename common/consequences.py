"""What a change does to issued invoices. Billing answers; the apps below it only ask."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from common.days import Period
from common.db.locks import lock_facts
from common.scope import everyone


@dataclass(frozen=True, kw_only=True)
class Effect:
    """One billed period whose right amount is not what stands. `after` is None if it can no longer be rated."""

    seller_id: int
    invoice_id: int
    number: str
    customer_id: int
    customer: str
    point: str
    period: Period
    before: Decimal
    after: Decimal | None
    note: str = ""

    @property
    def difference(self) -> Decimal | None:
        return None if self.after is None else self.after - self.before


Probe = Callable[[], list[Effect]]

# Filled by the billing app when it loads.
probe_makers: list[Callable[[Sequence[Any]], Probe]] = []
follow_ups: list[Callable[[Any, Sequence[Effect]], None]] = []


class ImpactCheck:
    """Made before records are saved or deleted, and asked afterwards in the same transaction.

    Asking also puts the differences before a clerk. Nothing is issued in between, so none can be missed.
    """

    def __init__(self, records: Sequence[Any]) -> None:
        lock_facts()
        with everyone():
            self._probes = [make(records) for make in probe_makers]
        self._known = set(self._look())

    @everyone()
    def _look(self) -> list[Effect]:
        return [effect for probe in self._probes for effect in probe()]

    def effects(self) -> list[Effect]:
        return [effect for effect in self._look() if effect not in self._known]


def follow_up(request: Any, effects: Sequence[Effect]) -> None:
    for act in follow_ups if effects else ():
        act(request, effects)
