from billing.models.charge import Charge
from billing.models.comparison import ExternalInvoice
from billing.models.invoice import Invoice, InvoiceFile, InvoiceLine, InvoicePeriod, NumberSeries
from billing.models.note import DebitNote
from billing.models.run import BillingRun, Problem, RunPart
from billing.models.standing import BilledPeriod, Fix, Waiver
from billing.models.tally import SalesTally

__all__ = [
    "BilledPeriod",
    "BillingRun",
    "Charge",
    "DebitNote",
    "ExternalInvoice",
    "Fix",
    "Invoice",
    "InvoiceFile",
    "InvoiceLine",
    "InvoicePeriod",
    "NumberSeries",
    "Problem",
    "RunPart",
    "SalesTally",
    "Waiver",
]
