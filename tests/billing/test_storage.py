"""Documents' storage that is down, full or has lost a file."""

import io

import pytest
from django.core.files.storage import InMemoryStorage, default_storage
from huey.contrib.djhuey import HUEY
from PIL import Image

from billing import tasks
from billing.models import InvoiceFile
from common.admin.blocks import record_url
from letters.models import Mail
from tariffs.sellers import store_logo
from tests import world
from tests.browsing import words

pytestmark = pytest.mark.django_db


class Bucket(InMemoryStorage):
    """Fails as libraries for object storage do, with an error of its own."""

    is_down = False

    def _save(self, name, content):
        if Bucket.is_down:
            raise LookupError("Could not connect to the endpoint")
        return super()._save(name, content)


@pytest.fixture(params=["folder", "bucket"])
def mend_storage(request, settings, monkeypatch):
    if request.param == "folder":
        settings.MEDIA_ROOT.write_text("a file where the folder should be")
        return settings.MEDIA_ROOT.unlink
    bucket = {"BACKEND": "common.printing.storage.ForeignStorage", "OPTIONS": {"BACKEND": f"{__name__}.Bucket"}}
    settings.STORAGES = {**settings.STORAGES, "default": bucket}
    monkeypatch.setattr(Bucket, "is_down", True)
    return lambda: monkeypatch.setattr(Bucket, "is_down", False)


def sweep():
    HUEY.flush()
    tasks.sweep.call_local()
    while task := HUEY.dequeue():
        HUEY.execute(task)


def test_pages_say_that_storage_is_down_and_the_work_resumes_by_itself(mend_storage, clerk, mail_server, monkeypatch):
    monkeypatch.setattr("huey.contrib.djhuey.close_old_connections", lambda: None)
    world.point({"2024-01-31": 1000}, of=world.customer(email_invoices=True))
    (invoice,) = world.bill("2024-01", "2024-02-05")
    month = f"/?seller={invoice.seller_id}&month=2024-01"
    sweep()
    assert "Nie można zapisać plików PDF" in words(clerk.get(month))
    assert clerk.get(record_url(invoice, "pdf")).status_code == 503
    assert (InvoiceFile.objects.count(), Mail.objects.count()) == (0, 0)
    mend_storage()
    sweep()
    assert (InvoiceFile.objects.count(), Mail.objects.count()) == (1, 1)
    assert "Nie można zapisać" not in words(clerk.get(month))
    assert invoice.number in world.printed(invoice)


def test_a_lost_logo_holds_up_no_invoice_and_no_page(signed_in):
    Image.new("RGB", (31, 17), "red").save(picture := io.BytesIO(), "PNG")
    seller = world.seller(logo=store_logo(picture.getvalue()))
    default_storage.delete(seller.logo.name)
    world.point({"2024-01-31": 1000})
    (invoice,) = world.bill("2024-01", "2024-02-05")
    assert invoice.number in world.printed(invoice)
    assert signed_in("administrator").get(record_url(seller)).status_code == 200
