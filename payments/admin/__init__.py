from payments.admin import collection, ledger, notices, panels, payments, rates

__all__ = ["collection", "ledger", "notices", "panels", "payments", "rates"]
