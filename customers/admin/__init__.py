from customers.admin import contracts, customers, meters, points, readings

__all__ = ["contracts", "customers", "meters", "points", "readings"]
