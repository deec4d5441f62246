from customers.models.customer import Customer
from customers.models.meter import Estimate, Meter, Reading
from customers.models.point import OverrunWaiver, Point, Terms
from customers.models.read_months import ReadMonths

__all__ = ["Customer", "Estimate", "Meter", "OverrunWaiver", "Point", "ReadMonths", "Reading", "Terms"]
