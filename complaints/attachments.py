"""Files on a case: a few plain types, stored under names of our own, and only ever served as downloads."""

import secrets
from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import Any

from django import forms
from django.core.files.storage import default_storage
from django.http import HttpResponse
from django.utils.http import content_disposition_header
from django.utils.translation import gettext_lazy as _

from common.polish.text import clean
from complaints.models import Attachment, Event

MAX_MB = 10
MAX_FILES = 5
_ZIP = b"PK\x03\x04"
# Each ending, and how such a file begins.
TYPES = {
    "pdf": b"%PDF",
    "jpg": b"\xff\xd8",
    "jpeg": b"\xff\xd8",
    "png": b"\x89PNG",
    "docx": _ZIP,
    "xlsx": _ZIP,
    "odt": _ZIP,
    "txt": b"",
    "eml": b"",
}
LIMITS = _("Up to 5 files of 10 MB each: PDF, JPG, PNG, DOCX, XLSX, ODT, TXT or EML.")


class _ManyFiles(forms.FileInput):
    allow_multiple_selected = True


class AttachmentsField(forms.FileField):
    def __init__(self) -> None:
        widget = _ManyFiles({"class": "gz-file", "accept": ",".join(f".{ending}" for ending in TYPES)})
        super().__init__(label=_("Attachments"), required=False, help_text=LIMITS, widget=widget)

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        files = [forms.FileField.clean(self, each) for each in data or ()]
        if len(files) > MAX_FILES:
            raise forms.ValidationError(LIMITS)
        for file in files:
            start = TYPES.get(PurePosixPath(file.name).suffix.lower().lstrip("."))
            if start is None or file.size > MAX_MB * 1024 * 1024 or not file.read(8).startswith(start):
                raise forms.ValidationError(f"{file.name}: {LIMITS}")
            file.seek(0)
        return files


def attach(event: Event, files: Sequence[Any]) -> None:
    for file in files:
        stored = default_storage.save(f"attachments/{secrets.token_hex(16)}", file)
        Attachment.objects.create(event=event, name=clean(file.name)[-150:], file=stored)


def as_download(attachment: Attachment) -> HttpResponse:
    with default_storage.open(attachment.file) as file:
        response = HttpResponse(file.read(), content_type="application/octet-stream")
    response["Content-Disposition"] = str(content_disposition_header(as_attachment=True, filename=attachment.name))
    response["Content-Security-Policy"] = "sandbox; default-src 'none'"
    return response
