from billing.models import SalesTally
from common.summaries.keeping import kept
from common.summaries.tallies import Tally


@kept
class Sales(Tally):
    model = SalesTally
    source = "billing_billedperiod"
    watched = ("invoice_id", "last_day", "is_forecast", "kwh", "net")
    parent, parent_key = "billing_invoice", "invoice_id"
    keys = {"seller_id": "parent.seller_id", "last_day": "{row}.last_day", "is_forecast": "{row}.is_forecast"}
    sums = {"periods": "1", "kwh": "{row}.kwh", "net": "{row}.net"}
