"""A handover with its papers: the old contract's final bill as a draft, and a record for each customer."""

from datetime import date
from typing import Any

from billing.documents import papers
from billing.documents.papers import InvoiceDocument
from billing.runs import on_demand
from common.days import DAY
from customers.contracts.handover import Handover
from letters.models import Letter
from letters.writing import write_letter


def draft_final_bill(handover: Handover) -> list[InvoiceDocument]:
    """Nothing, if those days are billed. Raises Refusal if they cannot be rated yet."""
    contract = handover.ended
    if contract is None or contract.first_unbilled_day > contract.days.last:
        return []
    made = on_demand.off_cycle(contract, contract.days.last)
    on_demand.discard_drafts([contract.point_id], [contract.customer])
    papers.store(made)
    return made


def write_records(handover: Handover, today: date, *, user: Any) -> list[Letter]:
    """A customer of another seller is not named."""
    sides: dict[str, Any] = {"ended": handover.ended, "started": handover.started}
    letters = []
    about: dict[str, Any] = {"handover": handover, "eve": handover.day - DAY, "on": today, "user": user}
    for customer, point in {each.customer: each.point for each in sides.values() if each}.items():
        own = {name: each for name, each in sides.items() if each and each.customer.seller_id == customer.seller_id}
        letters.append(write_letter(customer, "handover", number=point.code, point=point, **about, **own))
    return letters
