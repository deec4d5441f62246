"""Rating put to other uses than invoices: comparisons and charts."""
