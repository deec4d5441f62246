"""What earlier releases offered, and where it is now."""

from typing import Any

_RETIRED = "common.compat.retired"
_TALLY = ("source", "watched", "parent", "parent_key", "keys", "sums")


def _retired(*names: str) -> dict[str, str]:
    return {name: f"{_RETIRED}:{name}" for name in names}


def _nothing(*_arguments: Any, **_named: Any) -> None:
    pass


MOVED = {
    "billing.amending": "billing.corrections.amending",
    "billing.background": "billing.runs.background",
    "billing.books": "billing.inputs.books",
    "billing.comparing": "billing.analysis.comparing",
    "billing.differences": "billing.corrections.differences",
    "billing.effects": "billing.corrections.effects",
    "billing.estimating": "billing.runs.estimating",
    "billing.fees": "billing.inputs.fees",
    "billing.handing_over": "billing.runs.handing_over",
    "billing.holds": "billing.runs.holds",
    "billing.issuing": "billing.documents.issuing",
    "billing.loading": "billing.inputs.loading",
    "billing.mailing": "billing.printing.mailing",
    "billing.notes": "billing.documents.notes",
    "billing.numbering": "billing.documents.numbering",
    "billing.papers": "billing.documents.papers",
    "billing.planning": "billing.runs.planning",
    "billing.proving": "billing.verification.proving",
    "billing.rerating": "billing.corrections.rerating",
    "billing.rulings": "billing.corrections.rulings",
    "billing.sections": "billing.documents.sections",
    "billing.singles": "billing.runs.on_demand",
    "billing.standing": "billing.documents.standing",
    "billing.statistics": "billing.analysis.statistics",
    "billing.upgrading": "billing.corrections.upgrading",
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
    "config.admin": "backoffice.admin",
    "config.apps": "backoffice.apps",
    "config.backups": "backoffice.backups",
    "config.changes": "backoffice.changes",
    "config.dashboard": "backoffice.dashboard",
    "config.demo": "backoffice.demo",
    "config.management": "backoffice.management",
    "config.month_end": "backoffice.month_end",
    "config.navigation": "backoffice.navigation",
    "config.roles": "backoffice.roles",
    "config.search": "backoffice.search",
    "config.signing_in": "backoffice.signing_in",
    "config.site": "backoffice.site",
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
# By the module's present name.
RENAMED: dict[str, dict[str, str]] = {
    "billing.corrections": _retired("billed_points"),
    "billing.corrections.amending": {"Standing": "billing.corrections.amending:CorrectedInvoice"},
    "billing.documents.issuing": _retired("rehearse"),
    "billing.documents.papers": {"Paper": "billing.documents.papers:InvoiceDocument"},
    "billing.documents.standing": {"record_standing": "billing.documents.standing:record_billed_periods"},
    "billing.inputs.books": {
        "Book": "billing.inputs.books:BillingState",
        "open_books": "billing.inputs.books:load_states",
        "book_of": "billing.inputs.books:load_state",
    },
    "billing.inputs.loading": {"Reference": "billing.inputs.loading:ReferenceData"},
    "billing.runs": {
        "Order": "billing.runs:RunOptions",
        "Tally": "billing.runs:RunResult",
        **_retired("Prepared", "prepare"),
    },
    "billing.runs.background": _retired("prepare_part"),
    "common.consequences": {"Watch": "common.consequences:ImpactCheck"},
    "common.db.bulk": _retired("listed"),
    "common.processes": _retired("Turns"),
    "common.summaries.keeping": _retired("Trigger", "install_triggers", "missing_triggers", "remove_triggers"),
    "customers.models.point": {name: f"customers.models.contract:{name}" for name in ("Terms", "HistoricalTerms")},
    "customers.readings": {
        "exchange_meter": "customers.meters:exchange_meter",
        "look_again": "customers.readings:recheck_held_readings",
        **_retired("add_readings"),
    },
    "customers.unread": _retired("unread_meters"),
    "einvoices.deadlines": _retired("duty_not_met", "nearest_deadline"),
    "einvoices.fa3": _retired("renumbered"),
    "payments.debtors": {"follow": "payments.debtors:update_overdue"},
}
# What classes have lost.
MEMBERS: dict[str, dict[str, Any]] = {
    "billing.hooks": {"IssueStep.rehearse": classmethod(_nothing)},
    "billing.summaries": {f"Sales.{name}": None for name in _TALLY},
    "common.summaries.keeping": {"Summary.triggers": lambda self: ()},
    "einvoices.summaries": {f"Filings.{name}": None for name in _TALLY},
}
