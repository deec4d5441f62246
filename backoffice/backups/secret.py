"""The secret key, without which the stored KSeF credentials cannot be read.

A key that Gazownik made itself travels in the backup, since nobody else has a copy. One given in SECRET_KEY does not.
"""

import os
import tempfile
from pathlib import Path
from typing import Any

from django.conf import settings
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from common.errors import Refusal


def describe() -> dict[str, Any]:
    return {"fingerprint": _fingerprint(), "key": None if _is_given() else settings.SECRET_KEY}


def key_to_adopt(described: dict[str, Any], *, allow_other: bool) -> str | None:
    if described["fingerprint"] == _fingerprint():
        return None
    if described["key"] and not _is_given():
        return described["key"]
    if allow_other:
        return None
    raise Refusal(
        _(
            "The backup was made under another SECRET_KEY. Set that one, or unset it if the old installation had "
            "none. With --other-key, the KSeF credentials must be entered again."
        )
    )


def adopt(key: str) -> None:
    path: Path = settings.DATA_DIR / "secret_key"
    with tempfile.NamedTemporaryFile("w", dir=path.parent, delete=False) as draft:
        draft.write(key)
        draft.flush()
        os.fsync(draft.fileno())
    # The folder may also serve another database, which still needs the old key.
    path.replace(path.with_name(f"secret_key.replaced-{_fingerprint()[:8]}"))
    Path(draft.name).replace(path)


def _is_given() -> bool:
    return bool(os.environ.get("SECRET_KEY"))


def _fingerprint() -> str:
    return salted_hmac("gazownik.backup", "fingerprint", algorithm="sha256").hexdigest()
