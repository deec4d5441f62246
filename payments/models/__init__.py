from payments.models.bank import Payment, Statement
from payments.models.collection import Notice, Suspension
from payments.models.excessive import ExcessiveNote
from payments.models.ledger import Claimed, LedgerEntry, Restart
from payments.models.overdue import Overdue, Unpaid
from payments.models.rates import CivilRate, EuroRate, InterestRate

__all__ = [
    "CivilRate",
    "Claimed",
    "EuroRate",
    "ExcessiveNote",
    "InterestRate",
    "LedgerEntry",
    "Notice",
    "Overdue",
    "Payment",
    "Restart",
    "Statement",
    "Suspension",
    "Unpaid",
]
