import codecs
import io
import zipfile
from datetime import date, datetime
from decimal import Decimal

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from common.errors import Refusal
from common.importing import widgets
from common.tables import cells, limits, writer
from common.tables.reader import Heading, read_table

HEADINGS = [
    Heading("code", ("Kod",), True),
    Heading("name", ("Nazwa",), True),
    Heading("city", ("Miejscowość",), False),
]
CLEAN = "code,name\n007,Zażółć gęślą jaźń\n"
ROWS = [["007", "Zażółć gęślą jaźń"]]


def rows_of(content):
    found = read_table(content, HEADINGS)
    return [[cells.text(row[found.names.index(name)]) for name in ("code", "name")] for row in found.rows]


def xlsx(*rows, **formats):
    workbook, out = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        workbook.active.append(row)
    for cell, number_format in formats.items():
        workbook.active[cell].number_format = number_format
    workbook.save(out)
    return out.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1250", "iso-8859-2", "cp852"]
)
def test_any_usual_encoding_is_read(encoding):
    assert rows_of(CLEAN.encode(encoding)) == ROWS


@pytest.mark.parametrize("encoding", ["cp1250", "iso-8859-2"])
@pytest.mark.parametrize("name", ["Łąka", "ŚLĄSK", "Łódź", "Źródło", "SPÓŁKA"])
def test_the_two_polish_code_pages_are_told_apart_by_one_letter(encoding, name):
    assert rows_of(f"code,name\n1,{name}".encode(encoding)) == [["1", name]]


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", "\t"),
        "sep=;\r\n" + CLEAN.replace(",", ";"),
        CLEAN.replace("\n", "\r"),
        "Odbiorcy, stan na styczeń\n\n" + CLEAN + ",\n\n",
        " NAZWA ;uwagi; Kod\n Zażółć  gęślą jaźń ;x;007",
        'code,name\n"=""007""", "Zażółć gęślą\njaźń" \n',
        CLEAN + "code,name\n",
    ],
)
def test_a_table_is_the_same_however_it_was_laid_out(saved):
    assert rows_of(saved.encode()) == ROWS


def test_all_three_kinds_of_workbook_are_read():
    grid = [["Tytuł"], ["code", "name"], *ROWS]
    old, open_document, sheet = xlwt.Workbook(), opendocument.OpenDocumentSpreadsheet(), table.Table(name="A")
    old_sheet = old.add_sheet("A")
    for number, row in enumerate(grid):
        line = table.TableRow(parent=sheet)
        for place, value in enumerate(row):
            old_sheet.write(number, place, value)
            table.TableCell(valuetype="string", parent=line).addElement(text.P(text=value))
    open_document.spreadsheet.addElement(sheet)
    xls, ods = io.BytesIO(), io.BytesIO()
    old.save(xls), open_document.write(ods)
    assert rows_of(xlsx(*grid)) == rows_of(xls.getvalue()) == rows_of(ods.getvalue()) == ROWS


def test_a_number_shown_with_leading_zeros_keeps_them():
    assert rows_of(xlsx(["code", "name"], [7, ROWS[0][1]], A2="000")) == ROWS


def test_rows_are_numbered_as_a_spreadsheet_shows_them():
    assert read_table(f"Tytuł\n\n{CLEAN}\n8,b".encode(), HEADINGS).numbers == [4, 6]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "pusty"),
        (b"code\n1", "brakuje kolumn: name"),
        (b"code,name,kod\n1,a,2", "dwie kolumny"),
        (b"code,name\n1,a,b", "Wiersz 2 ma więcej komórek"),
        (b'code,name\n1,"a\n2,b\n', "cudzysłów"),
        (CLEAN.encode().decode("cp1250", "replace").encode(), "uszkodzone"),
        (CLEAN.encode() + "1,Łąka".encode("cp1250"), "dwa kodowania"),
        ("code,name\n1,Биге Литону".encode("cp1251"), "kodowania"),
        ("code,name\n1,Mögé Viçbôvü".encode() + b"\xeb", "kodowania"),
        (codecs.BOM_UTF16_LE + b"a", "ucięty"),
        (b"PK\x03\x04broken", "uszkodzony"),
        (b"%PDF-1.7\x00\x01binary", "nie jest plik tekstowy"),
        (xlsx(["code", "name"], ["1", "#N/A"]), "B2"),
    ],
    ids=range(13),
)
def test_a_file_that_cannot_be_read_right_is_refused_with_the_cause(content, cause):
    with pytest.raises(Refusal, match=cause):
        read_table(content, HEADINGS)


def test_the_row_limit_is_exact():
    assert limits.MAX_ROWS >= 200_000
    assert len(read_table(b"code,name\n" + b"1,a\n" * limits.MAX_ROWS, HEADINGS).rows) == limits.MAX_ROWS
    with pytest.raises(Refusal, match="więcej niż 250"):
        read_table(b"code,name\n" + b"1,a\n" * (limits.MAX_ROWS + 1), HEADINGS)


@pytest.mark.parametrize(("cell", "cause"), [("A300000", "wierszy"), ("XFD900", "daleko")])
def test_a_vast_sheet_is_refused_before_it_is_loaded(cell, cause, monkeypatch):
    workbook, out = openpyxl.Workbook(), io.BytesIO()
    workbook.active["A1"] = workbook.active[cell] = "x"
    workbook.save(out)
    monkeypatch.delattr("common.tables.workbooks._unpacked")
    with pytest.raises(Refusal, match=cause):
        read_table(out.getvalue(), HEADINGS)


def test_a_workbook_that_unpacks_to_too_much_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_MB", 1)
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("content.xml", b" " * (limits.MB + 1))
    with pytest.raises(Refusal, match="rozpakowaniu"):
        read_table(out.getvalue(), HEADINGS)


@pytest.mark.parametrize(
    "typed", ["1234.56", "1234,56", "1 234,56", "1\xa0234,56", "1\u202f234,56", "1.234,56", "1,234.56", 1234.56]
)
def test_numbers_are_read_as_typed(typed):
    assert cells.number(typed) == Decimal("1234.56")


@pytest.mark.parametrize("typed", ["12 34", "1,2,3", "1e3", "NaN", "12 m3", "", True])
def test_what_is_no_number_is_refused(typed):
    with pytest.raises(ValueError, match="nie jest liczbą"):
        cells.number(typed)


def test_a_reading_that_may_be_thousands_or_decimals_needs_its_column_to_say_which():
    widget = widgets.Rounded()
    widget.survey(["1,500", "2000"])
    with pytest.raises(ValueError, match="tysiące"):
        widget.clean("1,500")
    widget.survey(["1,500", "1234,9"])
    assert [widget.clean("1,500"), widget.clean("1234,9")] == [2, 1235]


@pytest.mark.parametrize(
    "typed",
    [
        "2024-02-01",
        "01.02.2024",
        "1-2-2024",
        "01/02/2024",
        "1.02.2024 r.",
        "1.02.24",
        "01/02/24 00:00",
        "1 lutego 2024 r.",
        "1 LUT 24",
        "01-lut-2024",
        "1.II.2024",
        "1 February 2024",
        "2024-02-01 00:00:00",
        date(2024, 2, 1),
    ],
)
def test_dates_are_day_first(typed):
    assert cells.day(typed) == date(2024, 2, 1)


@pytest.mark.parametrize(
    "typed", ["01/31/2024", "24-01-31", "31 lutego 2024", "1 kota 2024", "30.02.2024", 45322.0, "0224-01-31"]
)
def test_a_doubtful_date_is_refused(typed):
    with pytest.raises(ValueError, match="nie jest datą"):
        cells.day(typed)


@pytest.mark.parametrize(
    "stamp",
    [
        "2024-02-01 06:00",
        "2024-02-01T05:00:00Z",
        datetime.fromisoformat("2024-02-01T06:00"),
        "31.01.2024 14:30",
        "31.01.2024 24:00",
    ],
)
def test_a_reading_stamped_six_closes_the_gas_day_before(stamp):
    assert cells.reading_day(stamp) == date(2024, 1, 31)


@pytest.mark.parametrize("damaged", ["8,01859E+21", 8.01859e21, date(2024, 1, 2)])
def test_a_code_that_a_spreadsheet_damaged_is_refused_with_the_cure(damaged):
    with pytest.raises(ValueError, match="jako tekst"):
        cells.code(damaged)


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
def test_a_cell_that_starts_like_a_formula_stays_text_and_comes_back_the_same(file_format):
    content = writer.write(file_format, ["code", "name"], [["-1", "=SUM(A1)"]])
    if file_format == "csv":
        assert b"'=SUM" in content
    else:
        assert openpyxl.load_workbook(io.BytesIO(content)).active["B2"].data_type == "s"
    assert rows_of(content) == [["-1", "=SUM(A1)"]]


def test_a_workbook_that_would_exhaust_memory_ends_only_its_own_process():
    workbook, plain, out = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    workbook.active["A1"] = workbook.active["B2"] = 1
    workbook.save(plain)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(out, "w") as target:
        for name in source.namelist():  # spelt so that the look beforehand misses it
            target.writestr(name, source.read(name).replace(b'<c r="B2"', b"<c r='XFD1048576'"))
    with pytest.raises(Refusal, match="uszkodzony"):
        read_table(out.getvalue(), HEADINGS)


@pytest.mark.parametrize("stamp", ["9999-12-31T24:00", "0001-01-01 01:00+14:00"])
def test_a_stamp_at_the_end_of_time_is_no_date(stamp):
    with pytest.raises(ValueError, match="nie jest dat"):
        cells.moment(stamp)


@pytest.mark.parametrize("body", ["1;" * 20_000, ("1;" * 5000 + "\n") * 2001, "\n" * 2_000_000], ids=range(3))
def test_a_text_with_endless_cells_or_lines_is_refused_before_it_is_cut_up(body):
    with pytest.raises(Refusal, match="Podziel"):
        read_table(f"code;name\n{body}".encode(), HEADINGS)
