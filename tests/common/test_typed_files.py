"""Files as people type them are read right or refused. Nothing is dropped, cut or doubled in silence."""

import io
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from odf import opendocument, table, text

from common.errors import Refusal
from common.importing import exporter
from common.importing.importer import import_file
from common.tables import cells
from common.tables.reader import read_table
from customers.models import Customer, Reading
from payments.models import Payment
from tests import world
from tests.common.test_reader import HEADINGS, rows_of
from tests.customers.test_imports import load

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("header", ["Nr gazomierza;Data odczytu;Stan licznika", "NR. LICZNIKA;Data;Wskazanie [m3]"])
@pytest.mark.parametrize("totals", ["Razem;;120", ";SUMA:;120,00", "Ogółem styczeń;;"])
def test_everyday_headers_are_known_and_a_row_of_totals_is_named_and_left_out(header, totals):
    meter = world.point().meters.get()
    outcome = load("readings", f"{header}\n{meter.serial};31.01.24;120\n{totals}\n")
    assert list(Reading.objects.values_list("date", "value")) == [(date(2024, 1, 31), 120)]
    assert outcome.warnings == ["Wiersz 3 zawiera sumy i został pominięty."]


def test_a_record_called_suma_is_kept():
    assert rows_of(b"code,name\nSuma,24") == [["Suma", "24"]]


@pytest.mark.parametrize("typed", ["październik 2024", "Pazdziernika 2024 r.", "paź.24", "X 2024", "Oct-24"])
def test_a_month_in_words(typed):
    assert cells.month(typed) == date(2024, 10, 1)


def customers(*codes):
    rows = (f"{code},{world.seller().code},Gęś,Łąkowa 7,90-001,Łódź" for code in codes)
    return load("customers", "\n".join(["code,seller,name,street,postal_code,city", *rows]))


@pytest.mark.parametrize(("stored", "typed"), [("000815", "815"), ("815", "0815"), ("Hala-A", "HALA-A")])
def test_a_changed_code_makes_no_second_record(stored, typed):
    customers(stored)
    with pytest.raises(Refusal, match=f"wiersz 2, kolumna code: .*„{stored}”"):
        customers(typed)
    assert list(Customer.objects.values_list("code", flat=True)) == [stored]


def test_a_file_with_both_spellings_keeps_both_and_says_so():
    assert "wielkością liter" in customers("011", "11").warnings[0]
    assert (Customer.objects.count(), customers("011", "11").unchanged) == (2, 2)


@pytest.mark.parametrize(
    ("more_columns", "amount"),
    [(",title", "1211,56"), (",title", "1211,56,"), (",", "1211,5"), (",uwagi", "1 211,56"), ("", "1211,56")],
)
def test_an_amount_cut_at_its_comma_is_refused(more_columns, amount):
    start = f"code,customer,date,amount{more_columns}\nW1,{world.customer().code},2024-02-10,"
    with pytest.raises(Refusal, match=r"Wiersz 2: .*211,5.* przecinku"):
        load("payments", start + amount)
    load("payments", start + '"1211,56"')
    assert Payment.objects.get().amount == Decimal("1211.56")


def two_sheets(*second):
    workbook, out = openpyxl.Workbook(), io.BytesIO()
    for row in (["code", "name"], ["K-1", "Gęś"]):
        workbook.active.append(row)
    other = workbook.create_sheet("Dalej")
    for row in second:
        other.append(row)
    workbook.save(out)
    return out.getvalue()


def test_a_table_that_goes_on_in_a_sheet_without_a_header_is_refused():
    with pytest.raises(Refusal, match="Arkusz „Dalej”"):
        read_table(two_sheets([], ["K-2", "Kaczka"]), HEADINGS)
    assert rows_of(two_sheets(["Uwagi", "Autor"], ["Stan na 1 maja", "Biuro"])) == [["K-1", "Gęś"]]


def test_the_guide_in_our_own_template_is_no_such_sheet():
    workbook, out = openpyxl.load_workbook(io.BytesIO(exporter.template("readings"))), io.BytesIO()
    for column, value in enumerate([world.point().meters.get().serial, "31.01.2024", 120], 1):
        workbook.worksheets[0].cell(2, column, value)
    workbook.save(out)
    assert import_file("readings", out.getvalue(), name="odczyty.xlsx").new == 1


def ods(*, rows_down, columns_across, far="x"):
    document, out = opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    sheet = table.Table(name="A", parent=document.spreadsheet)

    def fill(row, *values):
        for value in values:
            table.TableCell(valuetype="string", parent=row).addElement(text.P(text=value))

    fill(table.TableRow(parent=sheet), "code", "name")
    fill(table.TableRow(parent=sheet), "1", "a")
    table.TableCell(parent=table.TableRow(numberrowsrepeated=rows_down, parent=sheet))
    table.TableCell(numbercolumnsrepeated=columns_across, parent=(last := table.TableRow(parent=sheet)))
    fill(last, *far)
    document.write(out)
    return out.getvalue()


@pytest.mark.parametrize(("down", "across", "cause"), [(200_000, 400, "daleko"), (1_000_000, 1, "wierszy")])
def test_a_far_cell_in_an_ods_file_is_refused_before_it_is_loaded(down, across, cause, monkeypatch):
    monkeypatch.delattr("common.tables.workbooks._unpacked")
    with pytest.raises(Refusal, match=cause):
        read_table(ods(rows_down=down, columns_across=across), HEADINGS)


def test_the_empty_rows_that_libreoffice_writes_to_the_sheets_end_do_not_count():
    assert rows_of(ods(rows_down=1_048_000, columns_across=1024, far="")) == [["1", "a"]]
