from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.models import Record
from common.polish.text import squash
from customers.models import Customer


class Letter(Record):
    """A letter as it was written. Its PDF is drawn from `html` whenever it is asked for."""

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="letters", verbose_name=_("customer"))
    kind = models.CharField(max_length=40)
    title = models.CharField(_("title"), max_length=100)
    number = models.CharField(_("reference"), max_length=60, blank=True)
    date = models.DateField(_("date"))
    parties = models.JSONField()
    html = models.TextField()
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("user")
    )

    seller_path = "customer__seller"

    class Meta:
        ordering = ["-id"]
        verbose_name = _("letter")
        verbose_name_plural = _("letters")

    def __str__(self) -> str:
        return f"{self.title} {self.number}".strip()

    @property
    def file_name(self) -> str:
        return "-".join(filter(None, map(squash, f"{self} {self.pk}".replace("/", " ").split()))) + ".pdf"


class Mail(Record):
    class State(models.TextChoices):
        WAITING = "waiting", _("waiting")
        SENDING = "sending", _("being sent")
        SENT = "sent", _("sent")
        FAILED = "failed", _("not delivered")
        UNSURE = "unsure", _("may have been sent")

    ON_ITS_WAY = (State.WAITING, State.SENDING)
    STUCK = (State.FAILED, State.UNSURE)

    # What the mail is about. The same key is never queued twice.
    key = models.CharField(max_length=100, unique=True)
    customer = models.ForeignKey(Customer, models.PROTECT, null=True, related_name="mails", verbose_name=_("customer"))
    invoice_id = models.BigIntegerField(null=True, db_index=True)
    run_id = models.BigIntegerField(null=True, db_index=True)
    sender_name = models.CharField(max_length=200)
    reply_to = models.EmailField(blank=True)
    to = models.EmailField(_("recipient"))
    subject = models.CharField(_("subject"), max_length=250)
    body = models.TextField()
    attachments = models.JSONField(default=list)
    # Its text is for the recipient alone: staff do not see it, and it is wiped once sent.
    is_private = models.BooleanField(default=False)
    expires_at = models.DateTimeField(null=True)
    state = models.CharField(_("state"), max_length=7, choices=State, default=State.WAITING)
    attempts = models.PositiveSmallIntegerField(_("attempts"), default=0)
    created_at = models.DateTimeField(_("queued"), default=timezone.now)
    # When it is next tried; for one that is being sent or was sent, when that began.
    due_at = models.DateTimeField(default=timezone.now)
    error = models.TextField(_("last error"), blank=True)

    seller_path = "customer__seller"

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["state", "due_at"])]
        verbose_name = _("e-mail message")
        verbose_name_plural = _("outbox")

    def __str__(self) -> str:
        return self.subject


class Pause(Record):
    """The mail server cannot be reached, or it refuses one sender. The next mail that goes ends the pause."""

    EVERYONE = "*"

    sender = models.CharField(max_length=254, unique=True)
    until = models.DateTimeField()
    failures = models.PositiveIntegerField(default=0)
    error = models.TextField()

    shared = True

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.sender}: {self.error}"
