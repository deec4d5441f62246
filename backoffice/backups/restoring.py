"""Restoring a backup into an installation that holds nothing yet: all of it, or none."""

import contextlib
import json
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.utils.translation import gettext as _

from backoffice.backups import archive, secret, tables
from backoffice.backups.tables import Table
from common.db import frozen
from common.errors import Refusal

# What `migrate` and `verify` fill by themselves.
# A user's change to a rate shows in its history table, which is not among these.
_REFERENCE = {
    "auth_group",
    "auth_group_permissions",
    "auth_permission",
    "billing_proof",
    "django_content_type",
    "payments_interestrate",
    "payments_civilrate",
    "tariffs_exciserate",
    "tariffs_vatrate",
}


def restore(path: Path, *, allow_other_key: bool = False) -> dict[str, Any]:
    """An older backup goes into the tables of its own version, which are then migrated. Returns its head."""
    head = archive.inspect(path)
    migrations = sorted((app, name) for app, name in head["migrations"])
    found = tables.tables_after(migrations)
    if head["columns"] != {name: table.columns for name, table in found.items()}:
        raise Refusal(_("The backup's tables differ from this version's. Restore it with the version that made it."))
    applied = tables.applied_migrations()
    _require_empty((found if applied == migrations else tables.tables_after(applied)).values())
    if set(applied) - set(migrations):
        raise Refusal(_("The backup is from an older version. Restore it into a new database, without `migrate`."))
    key = secret.key_to_adopt(head["secret"], allow_other=allow_other_key)
    executor = MigrationExecutor(connection)
    is_current = set(migrations) == set(executor.loader.graph.nodes)
    if not is_current:
        whole = executor.migration_plan(executor.loader.graph.leaf_nodes())
        executor.migrate([], plan=[step for step in whole if (step[0].app_label, step[0].name) in migrations])
    elif applied != migrations:
        _migrate()
    try:
        # SQLite would search unindexed columns for each row that comes after one that points to it.
        with _documents() as store, connection.constraint_checks_disabled(), transaction.atomic():
            _load(path, head, found, store)
            if is_current:
                frozen.install()
            if key:
                secret.adopt(key)
    except (DataError, IntegrityError) as error:
        raise Refusal(_("The database refused the backup's data: %(cause)s") % {"cause": error}) from error
    if not is_current:
        _migrate()
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")  # or the first queries are planned for empty tables
    return head


def _migrate() -> None:
    call_command("migrate", verbosity=0, skip_checks=True)


def _require_empty(found: Iterable[Table]) -> None:
    for table in found:
        if table.name not in _REFERENCE and table.has_rows():
            message = _("This installation already has data (%(table)s). Restore into a new DATA_DIR or database.")
            raise Refusal(message % {"table": table.name})


def _load(path: Path, head: dict[str, Any], found: dict[str, Table], store: Callable[[str, bytes], None]) -> None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("LOCK TABLE " + ", ".join(table.quoted for table in found.values()))
    _require_empty(found.values())  # again, now that nobody else can write
    frozen.remove()
    for table in found.values():
        table.empty()
    rows = documents = 0
    for name, content in archive.members(path):
        if name.startswith(archive.TABLES):
            batch = json.loads(content)
            found[name.split("/")[1]].write(batch)
            rows += len(batch)
        elif name.startswith(archive.DOCUMENTS):
            store(name.removeprefix(archive.DOCUMENTS), content)
            documents += 1
    if (rows, documents) != (head["rows"], head["documents"]):
        raise archive.damaged(path)
    connection.check_constraints()
    for name, key in head["last_keys"].items():
        found[name].continue_after(key)


@contextlib.contextmanager
def _documents() -> Iterator[Callable[[str, bytes], None]]:
    """Stores files, and takes them away again if the restore fails. An equal file that is there already stays."""
    with tempfile.TemporaryFile("w+", encoding="utf-8") as added:

        def store(name: str, content: bytes) -> None:
            if not default_storage.exists(name):
                added.write(default_storage.save(name, ContentFile(content)) + "\n")
                return
            with default_storage.open(name) as file:
                if file.read() != content:
                    message = _("The stored document %(file)s differs from the backup's. Move it away first.")
                    raise Refusal(message % {"file": name})

        try:
            yield store
        except Exception:  # not Ctrl-C, which may come just after the commit; a file too many harms nothing
            added.seek(0)
            for line in added:
                with contextlib.suppress(OSError):
                    default_storage.delete(line.rstrip("\n"))
            raise
