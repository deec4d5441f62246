"""Making a backup while work goes on."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from django.core.files.storage import default_storage
from django.db import connection
from django.utils import timezone

from backoffice.backups import archive, secret, tables
from billing.models import InvoiceFile
from common.db.snapshot import snapshot

# Whoever read these could pass for a signed-in user.
_LEFT_OUT = "django_session"
# Uploads that wait for their preview to be confirmed, and go at any moment.
_PASSING = "imports"


@dataclass
class Saved:
    rows: int = 0
    documents: int = 0
    lost_pdfs: int = 0


def save(path: Path) -> Saved:
    """A file is stored before the row that names it and never changes, so rows go first and files after."""
    saved = Saved()
    with archive.writing(path) as writer:
        with snapshot():
            _save_tables(writer, saved)
        for name in _stored_names(""):
            with default_storage.open(name) as file:
                writer.add(archive.DOCUMENTS + name, file.read())
            saved.documents += 1
        writer.add_json(archive.END, {"rows": saved.rows, "documents": saved.documents})
    return saved


def _save_tables(writer: archive.Writer, saved: Saved) -> None:
    migrations = tables.applied_migrations()
    found = tables.tables_after(migrations)
    head = {
        "format": archive.FORMAT,
        "made_at": timezone.now().isoformat(),
        "database": connection.vendor,
        "migrations": migrations,
        "secret": secret.describe(),
        "columns": {name: table.columns for name, table in found.items()},
        "last_keys": {name: key for name, table in found.items() if (key := table.last_key())},
    }
    writer.add_json(archive.HEAD, head)
    for name, table in found.items():
        for place, rows in enumerate(table.read() if name != _LEFT_OUT else ()):
            writer.add_json(f"{archive.TABLES}{name}/{place}.json", rows)
            saved.rows += len(rows)
    # Storage that is not mounted looks just like storage with nothing in it.
    names = InvoiceFile.objects.values_list("name", flat=True).iterator()
    saved.lost_pdfs = sum(not default_storage.exists(name) for name in names)


def _stored_names(folder: str) -> Iterator[str]:
    try:
        folders, files = default_storage.listdir(folder)
    except FileNotFoundError:
        return
    yield from (folder + name for name in sorted(files) if not name.endswith(".part"))
    for name in sorted(folders):
        if folder + name not in (_PASSING, "lost+found"):
            yield from _stored_names(f"{folder}{name}/")
