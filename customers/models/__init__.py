from customers.models.contact import Contact
from customers.models.contract import Contract, Terms
from customers.models.customer import Customer
from customers.models.meter import Estimate, Meter, Reading
from customers.models.point import OverrunWaiver, Point
from customers.models.read_months import ReadMonths

__all__ = [
    "Contact",
    "Contract",
    "Customer",
    "Estimate",
    "Meter",
    "OverrunWaiver",
    "Point",
    "ReadMonths",
    "Reading",
    "Terms",
]
