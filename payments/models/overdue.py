from django.db import models

from billing.models import Invoice
from common.fields import MoneyField
from common.models import Record
from customers.models import Customer


class Overdue(Record):
    """What a customer's account has overdue on these days, if nothing more is booked. `payments.debtors` keeps it."""

    customer = models.ForeignKey(Customer, models.CASCADE, related_name="+")
    first_day = models.DateField()
    last_day = models.DateField(null=True)
    amount = MoneyField()

    seller_path = "customer__seller"

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["-amount", "customer", "first_day", "last_day"], name="overdue_most_first")]


class Unpaid(Record):
    """An invoice of which something is left to pay. `payments.debtors` keeps it, for the list's filters and totals."""

    invoice = models.OneToOneField(Invoice, models.CASCADE, primary_key=True, related_name="unpaid")
    customer = models.ForeignKey(Customer, models.CASCADE, related_name="+")
    due_date = models.DateField()
    left = MoneyField()
    is_begun = models.BooleanField()

    seller_path = "customer__seller"

    class Meta:
        default_permissions = ()
