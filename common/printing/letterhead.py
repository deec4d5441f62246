"""What every printed document shows of its sender."""

from functools import lru_cache
from typing import Any

from django.core.files.storage import default_storage

from common.printing.pictures import data_uri


@lru_cache(maxsize=32)
def _logo(name: str) -> str:
    with default_storage.open(name) as picture:
        return data_uri(picture.read(), "image/png")


def logo_uri(name: str) -> str:
    """Empty for a lost logo, which must not hold up the documents."""
    try:
        return _logo(name) if name else ""
    except FileNotFoundError:
        return ""


def letterhead(seller: dict[str, Any]) -> dict[str, Any]:
    return {"seller": seller, "logo": logo_uri(seller["logo"])}
