from billing.models.charge import Charge
from billing.models.comparison import ExternalInvoice
from billing.models.invoice import Invoice, InvoiceFile, InvoiceLine, InvoicePeriod, NumberSeries, RemadeFile
from billing.models.note import DebitNote
from billing.models.posted import Posted
from billing.models.proof import Proof
from billing.models.run import BillingRun, Problem, RunPart
from billing.models.standing import BilledPeriod, Difference, Fix, Waiver
from billing.models.tally import SalesTally

__all__ = [
    "BilledPeriod",
    "BillingRun",
    "Charge",
    "DebitNote",
    "Difference",
    "ExternalInvoice",
    "Fix",
    "Invoice",
    "InvoiceFile",
    "InvoiceLine",
    "InvoicePeriod",
    "NumberSeries",
    "Posted",
    "Problem",
    "Proof",
    "RemadeFile",
    "RunPart",
    "SalesTally",
    "Waiver",
]
