"""What earlier releases offered, and where it is now."""

from typing import Any

_RETIRED = "common.compat.retired"
_TALLY = ("source", "watched", "parent", "parent_key", "keys", "sums")


def _retired(*names: str) -> dict[str, str]:
    return {name: f"{_RETIRED}:{name}" for name in names}


def _nothing(*_arguments: Any, **_named: Any) -> None:
    pass


MOVED = {
    "common.amounts": "common.printing.amounts",
    "common.audit": "common.admin.audit",
    "common.bulk": "common.db.bulk",
    "common.collisions": "common.db.collisions",
    "common.counting": "common.db.counting",
    "common.dial": "customers.dial",
    "common.formatting": "common.polish.formatting",
    "common.forms": "common.admin.forms",
    "common.frozen": "common.db.frozen",
    "common.identifiers": "common.polish.identifiers",
    "common.letterhead": "common.printing.letterhead",
    "common.locks": "common.db.locks",
    "common.numerous": _RETIRED,
    "common.pdf": "common.printing.pdf",
    "common.phrases": "common.polish.phrases",
    "common.pictures": "common.printing.pictures",
    "common.rereading": _RETIRED,
    "common.snapshot": "common.db.snapshot",
    "common.sqlite": _RETIRED,
    "common.stencils": "common.printing.stencils",
    "common.storage": "common.printing.storage",
    "common.summaries.tallies": _RETIRED,
    "common.text": "common.polish.text",
    "common.triggers": "common.db.triggers",
    "common.unusual": "customers.unusual",
    "common.visitors": "common.admin.visitors",
    "common.wording": "common.polish.wording",
    "common.working_days": "common.polish.working_days",
    "customers.areas": "customers.unread",
    "customers.quantities": "customers.contracts.quantities",
}
# A module that gave its name to a package, and its place in that package.
BECAME_PACKAGES = {"customers.contracts": "customers.contracts.terms"}
# By the module's present name.
RENAMED: dict[str, dict[str, str]] = {
    "billing.background": _retired("prepare_part"),
    "billing.corrections": _retired("billed_points"),
    "billing.issuing": _retired("rehearse"),
    "billing.runs": _retired("Prepared", "prepare"),
    "common.db.bulk": _retired("listed"),
    "common.processes": _retired("Turns"),
    "common.summaries.keeping": _retired("Trigger", "install_triggers", "missing_triggers", "remove_triggers"),
    "customers.models.point": {"Terms": "customers.models:Terms"},
    "customers.readings": {"exchange_meter": "customers.meters:exchange_meter", **_retired("add_readings")},
    "customers.unread": _retired("unread_meters"),
    "einvoices.deadlines": _retired("duty_not_met", "nearest_deadline"),
    "einvoices.fa3": _retired("renumbered"),
}
# What classes have lost.
MEMBERS: dict[str, dict[str, Any]] = {
    "billing.hooks": {"IssueStep.rehearse": classmethod(_nothing)},
    "billing.summaries": {f"Sales.{name}": None for name in _TALLY},
    "common.summaries.keeping": {"Summary.triggers": lambda self: ()},
    "einvoices.summaries": {f"Filings.{name}": None for name in _TALLY},
}
