import gzip
import io
import json
import tarfile

import pytest
from django.core.files.storage import default_storage
from django.core.management import CommandError
from django.utils import translation

from backoffice.backups import archive, secret
from billing.models import InvoiceFile
from billing.printing import documents
from customers.models import Customer
from tests import world

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def _english():
    with translation.override("en"):
        yield


@pytest.fixture
def backup(tmp_path):
    world.command("backup", tmp_path / "backup")
    return tmp_path / "backup"


def test_an_installation_with_data_is_not_overwritten(backup):
    world.customer()
    with pytest.raises(CommandError, match="already has data"):
        world.command("restore", backup)
    assert Customer.objects.count() == 1


@pytest.mark.parametrize(
    "damage",
    [
        lambda whole: b"",
        lambda whole: b"code,name\n",
        lambda whole: gzip.compress(b"code,name\n"),
        lambda whole: whole[: len(whole) // 2],
        lambda whole: whole[:-1],
        lambda whole: whole[:-8] + bytes([whole[-8] ^ 1]) + whole[-7:],
    ],
    ids=["empty", "text", "another gzip", "half", "a byte short", "wrong checksum"],
)
def test_a_damaged_file_is_refused(backup, damage):
    backup.write_bytes(damage(backup.read_bytes()))
    with pytest.raises(CommandError, match="is damaged"):
        world.command("restore", backup)


def repack(backup, change):
    members = dict(archive.members(backup))
    change(members)
    with tarfile.open(backup, "w:gz") as tar:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))


def test_a_name_that_leaves_the_documents_folder_is_refused(backup, tmp_path):
    repack(backup, lambda members: members.update({"documents/../outside": b"x"}))
    with pytest.raises(CommandError, match="is damaged"):
        world.command("restore", backup)
    assert not (tmp_path / "outside").exists()


def test_a_backup_from_a_newer_version_is_refused(backup):
    def add_migration(members):
        head = json.loads(members[archive.HEAD])
        head["migrations"].append(["billing", "9999_future"])
        members[archive.HEAD] = json.dumps(head).encode()

    repack(backup, add_migration)
    with pytest.raises(CommandError, match="newer Gazownik"):
        world.command("restore", backup)


def test_a_key_from_the_environment_stays_out_of_the_backup_and_restore_asks_for_it(tmp_path, settings, monkeypatch):
    settings.SECRET_KEY = "the-first-key"
    monkeypatch.setenv("SECRET_KEY", settings.SECRET_KEY)
    world.command("backup", tmp_path / "backup")
    assert b"the-first-key" not in gzip.decompress((tmp_path / "backup").read_bytes())

    settings.SECRET_KEY = "another-key"
    with pytest.raises(CommandError, match="another SECRET_KEY"):
        world.command("restore", tmp_path / "backup")
    assert secret.key_to_adopt(archive.inspect(tmp_path / "backup")["secret"], allow_other=True) is None


def test_a_backup_replaces_no_other_kind_of_file(tmp_path):
    (tmp_path / "data.sqlite3").write_text("SQLite format 3")
    with pytest.raises(CommandError, match="is not a backup"):
        world.command("backup", tmp_path / "data.sqlite3")
    assert (tmp_path / "data.sqlite3").read_text() == "SQLite format 3"


def test_a_backup_without_a_stored_pdf_is_written_but_reported(tmp_path):
    world.point({"2024-01-31": 1000})
    documents.pdf_of(*world.bill("2024-01", "2024-02-05"))
    default_storage.delete(InvoiceFile.objects.get().name)
    with pytest.raises(CommandError, match="missing from storage: 1"):
        world.command("backup", tmp_path / "backup")
    assert archive.inspect(tmp_path / "backup")["rows"] > 0
