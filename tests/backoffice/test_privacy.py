import io
import json
import zipfile

import pytest
from django.apps import apps
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile

from backoffice.privacy import erasing
from billing.models import InvoiceFile
from common.db import frozen
from common.errors import Refusal
from complaints import cases
from complaints.models import Attachment, Complaint
from customers.contracts.handover import hand_over
from payments import collecting
from tariffs.models import Seller
from tests import world
from tests.browsing import fill, words
from tests.world import day

pytestmark = pytest.mark.django_db
MARKS = ("Zmyślak", "zmyslak", "Tajemna", "tajemna")


@pytest.fixture
def former():
    home = world.household(
        name="Odbiorca Zmyślak", street="ul. Tajemna 3", email="zmyslak@example.com", email_invoices=True
    )
    at = world.point({"2024-01-31": 100}, of=home)
    hand_over(at, world.household(name="Następny Najemca"), day("2024-02-01"), 100)
    world.read(at, {"2024-02-29": 98765})
    world.printed(world.bill("2024-01", "2024-02-05")[0])
    collecting.remind(home, day("2024-03-01"), user=None)
    case = Complaint(customer=home, subject="Zmyślak pyta", description="Zmyślak", received_on=day("2024-03-02"))
    cases.open_case(case, user=None, files=[SimpleUploadedFile("zmyslak.txt", b"list")])
    cases.answer(case, on=day("2024-03-03"), outcome="done", text="Panie Zmyślak", user=None)
    return home


def pay(home):
    world.imported("payments", "code,customer,date,amount,title", f"W1,{home.code},2024-03-04,708.50,Zmyślak gaz")


def tables_naming_them():
    def text(row):
        return str(row.content.decode() if hasattr(row, "packed") else vars(row))

    rows = ((model.__name__, text(row)) for model in apps.get_models() for row in model._base_manager.all())
    return {name for name, text in rows if any(mark in text for mark in MARKS)}


def test_the_copy_has_their_data_and_documents_and_nothing_of_the_next_tenant(former, signed_in):
    answer = signed_in("clerk").get(f"/customers/customer/personal-data/?customer={former.pk}")
    archive = zipfile.ZipFile(io.BytesIO(answer.content))
    assert {name.split("/")[0] for name in archive.namelist()} == {"dane.json", "faktury", "pisma", "zalaczniki"}
    data = json.loads(archive.read("dane.json"))
    assert (data["customer"][0]["name"], [each["value"] for each in data["readings"]]) == (former.name, [100])
    assert "Następny" not in str(data)


def test_nothing_is_erased_while_money_is_owed_or_documents_must_be_kept(former):
    assert erasing.obstacles(former, day("2031-01-01")) == ["Konto nie jest rozliczone."]
    pay(former)
    with pytest.raises(Refusal, match=r"do 31\.12\.2030"):
        erasing.anonymise(former, day("2030-12-31"), user=None)
    assert frozen.installed() == frozen.expected()


def test_no_table_or_file_names_them_afterwards_and_the_books_hold(former, signed_in):
    pay(former), Seller.objects.update(keep_years=1)
    files = [InvoiceFile.objects.get().name, Attachment.objects.get().file]
    assert {"Invoice", "XmlFile", "Letter", "Mail", "HistoricalPayment"} <= tables_naming_them()
    answer = fill(signed_in("supervisor"), f"/customers/customer/anonymise/?customer={former.pk}", sure="on")
    assert "Dane osobowe usunięto" in words(answer)
    assert tables_naming_them() == set()
    assert not any(map(default_storage.exists, files))
    assert "Dane usunięte" in world.printed(former.invoices.get())
    assert (world.faults(), frozen.installed()) == ([], frozen.expected())
