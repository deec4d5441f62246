from customers.models.customer import Customer
from customers.models.meter import Estimate, Meter, Reading
from customers.models.point import OverrunWaiver, Point, Terms

__all__ = ["Customer", "Estimate", "Meter", "OverrunWaiver", "Point", "Reading", "Terms"]
