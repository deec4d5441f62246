"""Backup and restore by real processes."""

import json

import pytest

from tests.end_to_end.january import BILL, ISSUED, POINTS, assert_billed_once, go_on, stalled
from tests.installation import POSTGRES, Installation, kill

# Something of every kind of column, and a deleted customer whose key must not be given again.
HISTORY = """
from django.contrib.auth.models import Group, User
from tests import world
from customers.models import Point
User.objects.create_user("żaneta", password="x").groups.add(Group.objects.get(name="clerk"))
world.command("bill", "--month", "2024-01", "--issue", "--issue-date", "2024-02-05")
world.read(Point.objects.first(), {"2024-01-31": 900})
world.correct()
world.customer(name="Tab\\tand \\\\N").delete()
"""
EVERYTHING = """
import json
from django.apps import apps
from django.conf import settings
from tests import world
rows = {
    model._meta.label: list(model._base_manager.order_by("pk").values())
    for model in apps.get_models(include_auto_created=True)
}
print(json.dumps({"rows": rows, "key": settings.SECRET_KEY, "next": world.customer().pk}, default=str))
"""


def documents(installation):
    folder = installation.folder / "data" / "documents"
    return {file.relative_to(folder): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.fixture(scope="module")
def original(_unbilled, tmp_path_factory):
    made = Installation(tmp_path_factory.mktemp("original"), like=_unbilled)
    made.python(HISTORY)
    made.backup = made.folder / "backup.tar.gz"
    made.manage("backup", made.backup)
    made.everything = json.loads(made.python(EVERYTHING))
    yield made
    made.remove()


def test_a_restore_that_fails_or_is_killed_leaves_nothing_and_the_next_gives_back_everything(
    original, install, migrated
):
    target = install(like=migrated)
    failed = target.attempt("restore", original.backup, TROUBLE="full disk")
    assert "No space left on device" in failed.stderr
    assert (target.count("billing_invoice"), documents(target)) == (0, {})

    restore = target.start("restore", original.backup, TROUBLE="storing")
    stalled(target, restore)
    kill(restore)
    assert target.count("billing_invoice") == 0

    target.manage("restore", original.backup)
    assert len(documents(target)) == POINTS
    assert documents(target) == documents(original)
    assert json.loads(target.python(EVERYTHING)) == original.everything
    assert "No faults found." in target.manage("verify")
    assert original.backup.stat().st_mode & 0o777 == 0o600


def test_a_backup_taken_while_a_run_issues_is_of_one_moment(office, install):
    """The run ends after the backup has read the invoices and before it reads their lines."""
    file = office.folder / "backup.tar.gz"
    backup = office.start("backup", file, TROUBLE="reading lines")
    stalled(office, backup)
    office.manage(*BILL, "--no-pdf")
    go_on(office, backup)

    target = install()
    target.manage("restore", file)
    assert target.count(ISSUED) == target.count("billing_invoiceline") == 0
    target.manage(*BILL, "--no-pdf")
    assert_billed_once(target, pdfs=0)


@pytest.mark.skipif(not POSTGRES, reason="needs DATABASE_URL")
def test_data_move_from_postgresql_to_sqlite_and_from_sqlite_to_postgresql(original, install, migrated):
    small, large = install(postgres=None), install(like=migrated)
    small.manage("restore", original.backup)
    small.manage("backup", "moving.tar.gz")
    large.manage("restore", small.folder / "moving.tar.gz")
    assert documents(large) == documents(original)
    assert json.loads(large.python(EVERYTHING)) == original.everything
    assert "No faults found." in large.manage("verify")


def test_a_backup_from_an_older_version_is_migrated_after_it_is_loaded(office, install):
    office.manage("migrate", "portal", "zero", "--skip-checks")
    office.manage("backup", "old.tar.gz")
    target = install()
    target.manage("restore", office.folder / "old.tar.gz")
    assert (target.count("customers_point"), target.count("portal_attempt")) == (POINTS, 0)
    assert "No faults found." in target.manage("verify")
