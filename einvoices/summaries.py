from common.summaries.keeping import kept
from common.summaries.tallies import Tally
from einvoices.models import FilingTally


@kept
class Filings(Tally):
    model = FilingTally
    source = "einvoices_filing"
    watched = ("invoice_id", "seller_id", "state", "environment", "is_released")
    parent, parent_key = "billing_invoice", "invoice_id"
    keys = {
        "seller_id": "{row}.seller_id",
        "run_id": "COALESCE(parent.run_id, 0)",
        "issue_date": "parent.issue_date",
        "state": "{row}.state",
        "environment": "{row}.environment",
        "is_released": "{row}.is_released",
    }
    sums = {"filings": "1"}
