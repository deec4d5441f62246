from customers.admin import customers, meters, points, readings

__all__ = ["customers", "meters", "points", "readings"]
