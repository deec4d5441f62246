"""What `verify` asks of cases."""

from collections.abc import Iterator

from django.utils.translation import gettext_lazy as _

from common.verifying import Fault, check, file_faults
from complaints.models import Attachment


@check(_("Attachments"))
def attachments() -> Iterator[Fault]:
    for name, file in Attachment.objects.values_list("name", "file").iterator():
        yield from file_faults(name, file)
