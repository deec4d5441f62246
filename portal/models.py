from django.db import models

from common.models import Record
from customers.models import Customer


class SignInLink(Record):
    """Only the token's hash is kept."""

    customer = models.ForeignKey(Customer, models.CASCADE, related_name="+")
    email = models.EmailField()
    token_hash = models.CharField(max_length=64, unique=True)
    expires_at = models.DateTimeField()

    seller_path = "customer__seller"

    class Meta:
        default_permissions = ()


class Attempt(Record):
    """One try at something that is rate-limited. Kept in the database, so that all servers count together."""

    key = models.CharField(max_length=64)
    at = models.DateTimeField()

    shared = True

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["key", "at"])]
