from typing import Any

from django.conf import settings
from django.db import models
from django.db.models.signals import m2m_changed
from django.dispatch import receiver

from common.models import Record
from tariffs.models.seller import Seller


class SellerLimit(Record):
    """The user works only for the sellers that list them, even when none does any more."""

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, primary_key=True, related_name="seller_limit")

    shared = True

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.user)


@receiver(m2m_changed, sender=Seller.users.through)
def _limit_those_given_a_seller(instance: Any, action: str, reverse: bool, pk_set: set[int], **_: Any) -> None:
    if action == "post_add" and pk_set:
        keys = [instance.pk] if reverse else pk_set
        SellerLimit.objects.bulk_create([SellerLimit(user_id=key) for key in keys], ignore_conflicts=True)
