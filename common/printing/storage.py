import os
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from django.core.exceptions import SuspiciousOperation
from django.core.files.base import ContentFile, File
from django.core.files.storage import FileSystemStorage, Storage, default_storage, storages


class WholeFileStorage(FileSystemStorage):
    """A file appears whole or not at all, even if its writer is killed. Names carry a hash or a random token."""

    def get_available_name(self, name: str, max_length: int | None = None) -> str:
        return name

    def _save(self, name: str, content: Any) -> str:
        path = Path(self.path(name))
        path.parent.mkdir(parents=True, exist_ok=True)
        handle, draft = tempfile.mkstemp(dir=path.parent, suffix=".part")
        try:
            with os.fdopen(handle, "wb") as file:
                file.writelines(content.chunks())
                file.flush()
                os.fsync(file.fileno())
            Path(draft).replace(path)
        finally:
            Path(draft).unlink(missing_ok=True)
        return name


@contextmanager
def _as_os_error() -> Iterator[None]:
    try:
        yield
    except (OSError, NotImplementedError, SuspiciousOperation):
        raise
    except Exception as error:
        raise OSError(f"{type(error).__name__}: {error}") from error


class ForeignStorage(Storage):
    """Another library's storage, made to fail as a disk does, with OSError, which is what all callers expect."""

    def __init__(self, **definition: Any) -> None:
        self._inner = storages.create_storage(definition)

    @_as_os_error()
    def open(self, name: str, mode: str = "rb") -> File:
        with self._inner.open(name, mode) as file:  # some fetch only when read
            return ContentFile(file.read(), name)

    @_as_os_error()
    def save(self, name: str | None, content: Any, max_length: int | None = None) -> str:
        return self._inner.save(name, content, max_length)

    @_as_os_error()
    def exists(self, name: str) -> bool:
        return self._inner.exists(name)

    @_as_os_error()
    def delete(self, name: str) -> None:
        self._inner.delete(name)

    @_as_os_error()
    def listdir(self, path: str) -> tuple[list[str], list[str]]:
        return self._inner.listdir(path)

    @_as_os_error()
    def get_modified_time(self, name: str) -> datetime:
        return self._inner.get_modified_time(name)


def storage_fault() -> str:
    """Why a document cannot be stored just now; empty if it can."""
    try:
        default_storage.delete(default_storage.save(f"{secrets.token_hex(8)}.part", ContentFile(bytes(50_000))))
    except OSError as error:
        return error.strerror or str(error)
    return ""
