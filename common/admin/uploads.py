"""A file waits in the storage between its preview and its import."""

import secrets
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _

from common.errors import Refusal

WAITING = "imports"
WAITS_FOR = timedelta(days=1)


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes
    token: str

    @property
    def carried(self) -> list[tuple[str, str]]:
        return [("upload", self.token), ("name", self.name)]


def _stored_as(request: HttpRequest, token: str) -> str:
    return f"{WAITING}/{request.user.pk}-{token[:32]}"


def keep(request: HttpRequest, file: Any) -> Upload:
    upload = Upload(file.name, file.read(), secrets.token_hex(16))
    default_storage.save(_stored_as(request, upload.token), ContentFile(upload.content))
    return upload


def waiting(request: HttpRequest) -> Upload | None:
    """The one that the request names, if it names any."""
    asked = request.POST if "upload" in request.POST else request.GET
    if (token := asked.get("upload")) is None:
        return None
    if not (token.isascii() and token.isalnum() and default_storage.exists(_stored_as(request, token))):
        raise Refusal(_("This preview was already used, or is too old. Send the file again."))
    with default_storage.open(_stored_as(request, token)) as file:
        return Upload(asked.get("name", ""), file.read(), token)


def forget(request: HttpRequest, upload: Upload) -> None:
    default_storage.delete(_stored_as(request, upload.token))


def forget_old_uploads() -> None:
    try:
        names = [f"{WAITING}/{name}" for name in default_storage.listdir(WAITING)[1]]
    except FileNotFoundError:
        return
    for name in names:
        if default_storage.get_modified_time(name) < timezone.now() - WAITS_FOR:
            default_storage.delete(name)
