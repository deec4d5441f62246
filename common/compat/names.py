"""What earlier releases offered, and where it is now."""

from typing import Any

_RETIRED = "common.compat.retired"
_TALLY = ("source", "watched", "parent", "parent_key", "keys", "sums")


def _retired(*names: str) -> dict[str, str]:
    return {name: f"{_RETIRED}:{name}" for name in names}


def _moved(old: str, new: str, names: str) -> dict[str, str]:
    return {f"{old}.{name}": f"{new}.{name}" for name in names.split()}


MOVED = {
    **_moved("billing", "billing.analysis", "comparing statistics"),
    **_moved("billing", "billing.corrections", "amending differences effects rerating rulings upgrading"),
    **_moved("billing", "billing.documents", "issuing notes numbering papers sections standing"),
    **_moved("billing", "billing.inputs", "books fees loading"),
    **_moved("billing", "billing.runs", "background estimating holds planning"),
    **_moved("common", "common.admin", "audit forms visitors"),
    **_moved("common", "common.db", "bulk collisions counting frozen locks rereading snapshot triggers"),
    **_moved("common", "common.polish", "formatting identifiers phrases text wording working_days"),
    **_moved("common", "common.printing", "amounts letterhead pdf pictures stencils storage"),
    **_moved("common", "customers", "dial unusual"),
    **_moved("config", "backoffice", "admin apps backups changes dashboard demo management month_end navigation"),
    **_moved("config", "backoffice", "roles search signing_in site"),
    **dict.fromkeys(["common.numerous", "common.sqlite", "common.summaries.tallies"], _RETIRED),
    "billing.mailing": "billing.printing.mailing",
    "billing.proving": "billing.verification.proving",
    "billing.singles": "billing.runs.on_demand",
    "customers.areas": "customers.unread",
    "customers.quantities": "customers.contracts.quantities",
    "payments.registers": "reports.registers",
}
# A module that gave its name to a package, and its place in that package.
BECAME_PACKAGES = {
    "billing.corrections": "billing.corrections.proposals",
    "billing.runs": "billing.runs.monthly",
    "customers.contracts": "customers.contracts.terms",
}
# By the module's present name. A bare name is in the same module.
RENAMED: dict[str, dict[str, str]] = {
    "billing.corrections": _retired("billed_points"),
    "billing.corrections.amending": {"Standing": "CorrectedInvoice"},
    "billing.documents.issuing": _retired("rehearse"),
    "billing.documents.papers": {"Paper": "InvoiceDocument"},
    "billing.documents.standing": {"record_standing": "record_billed_periods"},
    "billing.inputs.books": {"Book": "BillingState", "open_books": "load_states", "book_of": "load_state"},
    "billing.inputs.loading": {"Reference": "ReferenceData"},
    "billing.runs": {"Order": "RunOptions", "Tally": "RunResult"},
    "billing.runs.background": _retired("prepare_part"),
    "common.consequences": {"Watch": "ImpactCheck"},
    "common.db.bulk": _retired("listed"),
    "common.summaries.keeping": _retired("Trigger", "install_triggers", "missing_triggers", "remove_triggers"),
    "customers.models.point": {name: f"customers.models.contract:{name}" for name in ("Terms", "HistoricalTerms")},
    "customers.readings": {
        "exchange_meter": "customers.meters:exchange_meter",
        "look_again": "recheck_held_readings",
        **_retired("add_readings"),
    },
    "customers.unread": _retired("unread_meters"),
    "einvoices.deadlines": _retired("duty_not_met", "nearest_deadline"),
    "einvoices.fa3": _retired("renumbered"),
    "payments.debtors": {"follow": "update_overdue"},
}
# What classes have lost.
MEMBERS: dict[str, dict[str, Any]] = {
    "billing.summaries": {f"Sales.{name}": None for name in _TALLY},
    "common.summaries.keeping": {"Summary.triggers": lambda self: ()},
    "einvoices.summaries": {f"Filings.{name}": None for name in _TALLY},
}
