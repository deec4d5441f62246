from payments.models.bank import Payment, Statement
from payments.models.collection import Notice, Suspension
from payments.models.excessive import ExcessiveNote
from payments.models.ledger import Claimed, LedgerEntry
from payments.models.overdue import Overdue
from payments.models.rates import EuroRate, InterestRate

__all__ = [
    "Claimed",
    "EuroRate",
    "ExcessiveNote",
    "InterestRate",
    "LedgerEntry",
    "Notice",
    "Overdue",
    "Payment",
    "Statement",
    "Suspension",
]
