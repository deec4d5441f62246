import hashlib
import secrets
from datetime import date
from typing import Any

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from common.models import Record

PREFIX = "gz_"


def digest_of(secret: str) -> str:
    """A token is 256 random bits, so it needs no slow hash."""
    return hashlib.sha256(secret.encode()).hexdigest()


class Token(Record):
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.CASCADE, related_name="api_tokens", verbose_name=_("user")
    )
    name = models.CharField(_("what it is for"), max_length=80, blank=True)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(_("created"), auto_now_add=True)
    last_day = models.DateField(_("valid to"), null=True, blank=True)
    revoked_at = models.DateTimeField(_("revoked"), null=True, editable=False)
    # The minute of its last use, and its requests in that minute.
    used_at = models.DateTimeField(_("last used"), null=True, editable=False)
    requests = models.PositiveIntegerField(default=0, editable=False)

    shared = True

    class Meta:
        ordering = ["-id"]
        default_permissions = ("add", "change")  # viewers get every "view", and tokens are not for them
        verbose_name = _("API token")
        verbose_name_plural = _("API tokens")

    def __str__(self) -> str:
        return f"{self.user}: {self.name}" if self.name else str(self.user)

    @classmethod
    def issue(cls, user: Any, **details: Any) -> str:
        """The secret is returned, and kept nowhere."""
        secret = PREFIX + secrets.token_urlsafe(32)
        cls.objects.create(user=user, digest=digest_of(secret), **details)
        return secret

    def is_good_on(self, day: date) -> bool:
        return self.revoked_at is None and day <= (self.last_day or day) and self.user.is_active and self.user.is_staff
