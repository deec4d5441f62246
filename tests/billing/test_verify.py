"""`verify` against damage done past the triggers, as someone with the database's password could."""

import io
from decimal import Decimal
from pathlib import Path

import pytest
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from django.db import connection
from django.utils import translation

from billing.documents.notes import issue_note
from billing.models import InvoiceFile
from billing.printing import documents
from common.db import frozen
from payments import booking
from payments.models import Payment
from tests import world


@pytest.fixture
def invoices(db):
    """One point's January, February and March."""
    world.point({"2024-01-31": 1000, "2024-02-29": 2000, "2024-03-31": 3000})
    return world.bill("2024-03", "2024-04-05")


def faults():
    errors = io.StringIO()
    with translation.override("en"), pytest.raises(CommandError, match="Faults found"):
        call_command("verify", stdout=io.StringIO(), stderr=errors)
    return errors.getvalue()


def tamper(*statements):
    connection.check_constraints()  # PostgreSQL drops no trigger while checks are pending
    frozen.remove()
    with connection.cursor() as cursor:
        for statement in statements:
            cursor.execute(statement)
    connection.check_constraints()
    frozen.install()


def test_invoices_that_are_corrected_or_not_printed_yet_are_no_fault(invoices):
    world.read(invoices[0].periods.get().point, {"2024-01-31": 900})
    assert world.correct()
    assert world.command("verify")[1] == ""


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("billing_invoice SET net = net + 1, gross = gross + 1 WHERE id = {}", "the lines add up to"),
        ("billing_invoice SET vat = vat + 1, gross = gross + 1 WHERE id = {}", "the totals differ from the VAT"),
        ("billing_invoiceline SET net = net - 1 WHERE invoice_id = {}", "the lines add up to"),
        ("billing_invoiceline SET vat_rate = 8 WHERE invoice_id = {}", "the VAT table differs from the lines"),
        ("billing_invoiceline SET quantity = quantity + 1 WHERE invoice_id = {}", "“"),
        ("payments_ledgerentry SET amount = amount - 1 WHERE invoice_id = {}", "the ledger does not have it"),
        ("billing_invoice SET issue_date = '2023-04-05' WHERE id = {}", "the number does not fit"),
    ],
)
def test_an_altered_value_is_caught_and_only_its_invoice_named(invoices, change, cause):
    tamper("UPDATE " + change.format(invoices[1].pk))
    found = faults()
    assert f"{invoices[1].number}: {cause}" in found
    assert invoices[0].number not in found


def test_an_unreadable_vat_table_is_a_fault_and_not_a_crash(invoices):
    tamper("""UPDATE billing_invoice SET vat_table = '[["x"]]'""")
    assert "Invoice amounts: the check stopped" in faults()


def test_a_corrections_altered_vat_is_caught_even_if_its_totals_agree(invoices):
    world.read(invoices[2].periods.get().point, {"2024-03-31": 2900})
    (correction,) = world.correct()
    table = f'[["23", "{correction.net}", "{correction.vat + 1}"]]'
    tamper(
        f"UPDATE billing_invoice SET vat = vat + 100, gross = gross + 100, vat_table = '{table}'"
        f" WHERE id = {correction.pk}"
    )
    assert f"{invoices[2].number}, {correction.number}: together they differ" in faults()


@pytest.mark.parametrize(
    ("place", "about_the_point"),
    [(0, "no invoice has the days"), (1, "no invoice has the days"), (2, "it is marked as billed until")],
)
def test_a_deleted_invoice_shows_as_a_missing_number_and_as_unbilled_days(invoices, place, about_the_point):
    gone = invoices[place]
    tables = [each.related_model._meta.db_table for each in gone._meta.related_objects if each.field.name == "invoice"]
    tamper(
        *(f"DELETE FROM {table} WHERE invoice_id = {gone.pk}" for table in tables),
        f"DELETE FROM billing_invoice WHERE id = {gone.pk}",
    )
    found = faults()
    assert f"{gone.number}: no document has this number." in found
    assert f"P1: {about_the_point}" in found


def test_days_billed_twice_are_caught(invoices):
    tamper(f"UPDATE billing_invoiceperiod SET first_day = '2024-01-30' WHERE invoice_id = {invoices[1].pk}")
    assert f"P1: {invoices[1].number} bills the days" in faults()


def test_a_record_of_billing_that_differs_from_the_documents_is_caught(invoices):
    invoices[0].billed_periods.update(net=1)
    assert "differ from what is recorded as billed" in faults()


def test_an_altered_pdf_and_a_lost_one_are_caught(invoices):
    documents.pdf_of(invoices[0])
    assert world.command("verify")[1] == ""
    name = InvoiceFile.objects.get().name
    file = Path(default_storage.path(name))
    file.write_bytes(file.read_bytes() + b"\n")
    assert faults() == f"{invoices[0].number}: the file {name} has changed since it was stored.\n"
    file.unlink()
    assert f"{invoices[0].number}: the file {name} cannot be read" in faults()


def test_a_note_and_a_payment_that_differ_from_the_ledger_are_caught(invoices):
    customer, on, amount = invoices[0].customer, world.day("2024-05-06"), Decimal(100)
    note = issue_note(customer, kind="debit", amount=amount, on=on, template="compensation", user=None)
    payment = Payment.objects.create(code="W1", seller=customer.seller, date=on, amount=amount)
    booking.book(payment, [booking.Part(customer.pk, amount)], user=None)
    assert world.command("verify")[1] == ""
    tamper("UPDATE billing_debitnote SET amount = 1", "UPDATE payments_payment SET amount = 1")
    assert [line.partition(":")[0] for line in faults().splitlines()] == [note.number, "W1"]


def test_missing_triggers_are_named(db):
    frozen.remove()
    assert {line.partition(":")[0] for line in faults().splitlines()} == frozen.expected()
