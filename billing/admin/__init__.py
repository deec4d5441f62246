from billing.admin import charges, comparing, estimates, fixes, invoices, panels, proofs, runs, series, trial

__all__ = ["charges", "comparing", "estimates", "fixes", "invoices", "panels", "proofs", "runs", "series", "trial"]
