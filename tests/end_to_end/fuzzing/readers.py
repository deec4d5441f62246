"""Each reader with good samples of its files. A target is a sample and the function that reads and stores it."""

import io
from datetime import date
from functools import partial

import openpyxl
import xlwt
from odf import opendocument, table, text

from backoffice.demo.invented import invented_account, invented_nip
from common.importing.importer import import_file
from tariffs.files import BUILT_IN, read_tariff
from tariffs.versions import store_tariff
from tests import world
from tests.payments import bank

INVOICE = "FV/ENE/2024/00001"
ADDRESS = "ul. Łąkowa 7;90-001;Łódź"
TABLES = {
    "sellers": "code;name;nip;street;postal_code;city;bank_account;vat_rounding\n"
    f"S2;Gaz Śląsk;{invented_nip(7)};{ADDRESS};{invented_account(7)};line\n",
    "customers": "Odbiorcy\nkod;seller;nazwa;NIP;ulica;postal_code;miasto;email;payment_days;collective\n"
    f"K1;energomedia;Żółć;{invented_nip(8)};{ADDRESS};a@example.com;21;tak\n"
    f"007;energomedia;Gęś;{invented_nip(9)};{ADDRESS};;14;nie\n",
    "points": "code;customer;street;postal_code;city;calorific_area;tariff;capacity;price_kind;start_date;end_date;"
    "billed_through;cycle_months;annual_kwh;heating_share;distribution_tariff\n"
    f"P1;K1;{ADDRESS};A;energomedia;100;heating;2024-01-01;31.12.2025;;1;;;\n"
    f"P9;K1;{ADDRESS};A;energomedia;90;exempt;01.03.2023;;2024-01-31;2;12 000;30%;osd\n",
    "terms": "point;valid_from;tariff;capacity;price_kind;annual_kwh\nP1;2024-01-16;energomedia;105;heating;5000\n",
    "meters": "serial;point;digits;installed_on;initial_reading;removed_on;final_reading;replaces;volume_factor\n"
    "M1;P1;8;2024-01-01;0;2024-02-10;1300;;\nM7;P1;6;2024-02-11;12;;;M1;1,02\n",
    "readings": "meter,date,value,kind,conversion_factor,max_hourly_kwh\n"
    "M1,2024-01-31,1010,seller,11.204,80\nM1,29 lutego 2024,2000,,,\nM1,2024-04-01T06:00+02:00,2900,customer,,\n",
    "calorific_values": "sep=;\narea;month;value;unit\nA;01.2024;39,7;MJ/m3\nB;styczeń 2024;11,1;kWh/m3\n",
    "complaints": "code;customer;received_on;subject;point;inspection_ended_on;answered_on\n"
    'R1;K1;2024-02-10;"Za wysoka; faktura";P1;2024-02-15;2024-03-20\n',
    "payments": f"code;customer;date;amount;title\nW1;K1;19.02.2024;1 783,45 zł;{INVOICE}\nW2;K1;2024-02-20;5;\n",
}
RECORDERS = [
    "meter;time;value;kwh;conversion_factor\n"
    + "".join(f"M1;2024-03-31 0{hour}:00;{1500 + hour},5;11,2;11,{200 + hour}\n" for hour in (0, 1, 3, 4, 5, 6, 7)),
    "gazomierz;data;stan\n" + "".join(f"M1;0{day}.02.2024;{1000 + 30 * day}\n" for day in range(1, 5)),
]
READINGS = [
    ["meter", "date", "value", "conversion_factor"],
    ["M1", date(2024, 2, 29), 2000, 11.204],
    ["M1", "31.03.2024", "2 900", 11],
]


def _saved(workbook):
    out = io.BytesIO()
    workbook.save(out)
    return out.getvalue()


def _xlsx():
    workbook = openpyxl.Workbook()
    for row in READINGS:
        workbook.active.append(row)
    workbook.active["C2"].number_format = "000000"
    return _saved(workbook)


def _xls():
    workbook = xlwt.Workbook()
    sheet, as_date = workbook.add_sheet("Odczyty"), xlwt.easyxf(num_format_str="YYYY-MM-DD")
    for number, row in enumerate(READINGS):
        for place, cell in enumerate(row):
            sheet.write(number, place, cell, *[as_date] * isinstance(cell, date))
    return _saved(workbook)


def _ods():
    document, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Odczyty")
    for row in READINGS:
        sheet.addElement(cells := table.TableRow(numberrowsrepeated=1))
        for value in row:
            typed = {date: {"valuetype": "date", "datevalue": value}, str: {"valuetype": "string"}}
            attributes = typed.get(type(value), {"valuetype": "float", "value": value})
            cells.addElement(cell := table.TableCell(numbercolumnsrepeated=1, **attributes))
            cell.addElement(text.P(text=str(value)))
    document.spreadsheet.addElement(sheet)
    return _saved(document)


def _importer(kind):
    return partial(import_file, kind, name="plik", replace=True)


def tables():
    return [(sample.encode(), _importer(kind)) for kind, sample in TABLES.items()]


def workbooks():
    return [(sample, _importer("readings")) for sample in (_xlsx(), _xls(), _ods())]


def recorder():
    return [(sample.encode(), _importer("recorder")) for sample in RECORDERS]


def mt940():
    plain = bank.mt940(
        ("C", "1783,45", f"020~00B~20{INVOICE}~21za gaz~32Żółć~38PL{bank.PAYER}~63SWRK 99894711000000000102", "A1"),
        ("C", "5,00", f"911 TRANSAKCJA; Z RACH.: {bank.PAYER}; OD: Gęś; TYT.: Rata; TNR: 179171073864111.010001"),
        ("RC", "5,00", f"\r\n<00202402191100231\r\n<20Rata\r\n<31{bank.PAYER}\r\n<32Gęś"),
        ("D", "9,00", "020^20Opłata^32Bank"),
    )
    interim = (
        f":20:ST\n:25:{world.seller().bank_account}\n:28C:2/1\n:34F:PLN0\n:13D:2402191200+0100\n"
        f":61:2402190219CN83,45S07697201080011\n:86:076\n:86:076~20{INVOICE}\n:90D:0PLN0,00\n:90C:1PLN83,45\n-"
    )
    return [(each.encode(), bank.load) for each in (plain, interim, "{" + plain.replace("-\r\n", "-}\r\n") + interim)]


def camt():
    structured = f"<Strd><CdtrRefInf><Ref>{INVOICE}</Ref></CdtrRefInf></Strd></RmtInf>"
    batch = bank.entry("12.00", bank.transfer("5.00", INVOICE), bank.transfer("7.00", "Za gaz"))
    single = bank.entry("83.45", bank.transfer("83.45", "Gaz", world.seller().bank_account))
    statement = bank.camt(batch, single.replace("</RmtInf>", structured), closing="95.45")
    statement = statement.replace("</Bal>", "<Dt><Dt>2024-02-20</Dt></Dt></Bal>")
    return [(each.encode(), bank.load) for each in (statement, statement.replace("Stmt>", "Ntfctn>"))]


def tariffs():
    def load(content, *, seller):
        return store_tariff(read_tariff(content, name="taryfa.toml"), seller=seller)

    sale = [(path.read_bytes(), partial(load, seller=world.seller())) for path in BUILT_IN.values()]
    return [*sale, (world.OPERATOR.encode(), partial(load, seller=None))]


READERS = [tables, workbooks, recorder, mt940, camt, tariffs]
