from einvoices.admin import connections, filings

__all__ = ["connections", "filings"]
