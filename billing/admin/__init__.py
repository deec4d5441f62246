from billing.admin import charges, comparing, estimates, fixes, invoices, panels, proofs, runs, series

__all__ = ["charges", "comparing", "estimates", "fixes", "invoices", "panels", "proofs", "runs", "series"]
