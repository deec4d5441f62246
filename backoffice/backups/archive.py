"""The backup file: a gzipped tar, written and read as a stream, so that its size does not matter."""

import gzip
import io
import json
import os
import tarfile
import tempfile
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

from django.utils.translation import gettext as _

from common.errors import Refusal

FORMAT = 1
HEAD, TABLES, DOCUMENTS, END = "gazownik.json", "tables/", "documents/", "end.json"
_GZIP = b"\x1f\x8b"


class Writer:
    def __init__(self, tar: tarfile.TarFile) -> None:
        self._tar = tar

    def add(self, name: str, content: bytes) -> None:
        member = tarfile.TarInfo(name)
        member.size, member.mode, member.mtime = len(content), 0o600, int(time.time())
        self._tar.addfile(member, io.BytesIO(content))
        _forget_members(self._tar)

    def add_json(self, name: str, value: Any) -> None:
        self.add(name, json.dumps(value, separators=(",", ":")).encode())


@contextmanager
def writing(path: Path) -> Iterator[Writer]:
    """The file appears whole or not at all, readable by its owner only."""
    if not path.parent.is_dir():
        raise Refusal(_("%(folder)s: there is no such folder.") % {"folder": path.parent})
    if path.exists() and not _may_be_replaced(path):
        raise Refusal(_("%(file)s exists and is not a backup. Choose another name.") % {"file": path})
    handle, draft = tempfile.mkstemp(dir=path.parent, prefix=f"{path.name}.", suffix=".part")
    try:
        with os.fdopen(handle, "wb") as file:
            # Most of the bytes are PDFs, which no higher level would shrink.
            with gzip.GzipFile("", "wb", 1, file) as packed, tarfile.open(fileobj=packed, mode="w|") as tar:
                yield Writer(tar)
            file.flush()
            os.fsync(file.fileno())
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)


def _may_be_replaced(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(2) in (_GZIP, b"")


def members(path: Path) -> Iterator[tuple[str, bytes]]:
    try:
        with gzip.open(path) as packed, tarfile.open(fileobj=packed, mode="r|") as tar:
            while member := tar.next():
                name = PurePosixPath(member.name)
                if name.is_absolute() or ".." in name.parts or not member.isfile():
                    raise damaged(path)
                yield member.name, tar.extractfile(member).read()  # type: ignore[union-attr]
                _forget_members(tar)
            while packed.read(1 << 20):  # gzip compares its checksum only at the very end
                pass
    except (tarfile.TarError, gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise damaged(path) from error


def inspect(path: Path) -> dict[str, Any]:
    """Reads the whole file, so that damage is found before anything is changed. Returns its head."""
    if not path.is_file():
        raise Refusal(_("%(file)s: there is no such file.") % {"file": path})
    ends = {name: content for name, content in members(path) if name in (HEAD, END)}
    try:
        head = {**json.loads(ends[HEAD]), **json.loads(ends[END])}
    except (KeyError, TypeError, ValueError) as error:
        raise damaged(path) from error
    if head.get("format") != FORMAT:
        raise too_new()
    return head


def damaged(path: Path) -> Refusal:
    return Refusal(_("%(file)s is damaged, or is not a Gazownik backup.") % {"file": path})


def too_new() -> Refusal:
    return Refusal(_("The data come from a newer Gazownik. Upgrade this one first."))


def _forget_members(tar: Any) -> None:
    """tarfile remembers every member, and there may be millions."""
    tar.members.clear()
