from reports.admin import books, margin, operator

__all__ = ["books", "margin", "operator"]
