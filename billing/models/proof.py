from django.db import models
from django.utils.translation import gettext_lazy as _

from common.models import Record
from common.polish import formatting


class Proof(Record):
    """One whole `verify`. Until it ends it has no `ended_at`, and it never gets one if its worker dies."""

    started_at = models.DateTimeField(_("started"))
    ended_at = models.DateTimeField(_("ended"), null=True)
    fault_count = models.PositiveIntegerField(_("faults"), default=0)
    # The first few: [{"place", "cause", "seller"}].
    faults = models.JSONField(default=list)

    shared = True

    class Meta:
        ordering = ["-id"]
        verbose_name = _("check of the books")
        verbose_name_plural = _("checks of the books")

    def __str__(self) -> str:
        return formatting.moment(self.started_at)
