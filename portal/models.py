from django.db import models

from customers.models import Customer


class SignInLink(models.Model):
    """Only the token's hash is kept."""

    customer = models.ForeignKey(Customer, models.CASCADE, related_name="+")
    email = models.EmailField()
    token_hash = models.CharField(max_length=64, unique=True)
    expires_at = models.DateTimeField()

    class Meta:
        default_permissions = ()


class Attempt(models.Model):
    """One try at something that is rate-limited. Kept in the database, so that all servers count together."""

    key = models.CharField(max_length=64)
    at = models.DateTimeField()

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["key", "at"])]
