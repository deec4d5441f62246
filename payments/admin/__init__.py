from payments.admin import collection, excessive, ledger, notices, panels, payments, rates

__all__ = ["collection", "excessive", "ledger", "notices", "panels", "payments", "rates"]
