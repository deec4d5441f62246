"""Distribution is 3 gr/kWh with 40 zł a month, or with 0.7 gr per kWh/h per hour. 1000 m³ are 11 000 kWh."""

import io
import json
from decimal import Decimal

import openpyxl
import pytest

from common.days import Period
from customers.models import Reading
from reports import margin, operator_check
from tests import world
from tests.browsing import words
from tests.world import bill, day, imported, point

pytestmark = pytest.mark.django_db
JANUARY = "2024-01-01,2024-01-31"
HEADER = "point,first_day,last_day,net,number,kwh"


@pytest.fixture
def billed():
    """P1 and P2 have 370 zł of distribution. P3 has 330 zł + 200 × 744 × 0.7 gr = 1371.60 zł. P4 has none."""
    terms = {"distribution_tariff": world.operator()}
    for capacity, own in ((100, terms), (100, terms), (200, terms), (100, {})):
        point({"2024-01-31": 1000}, capacity=capacity, terms=own)
    bill("2024-01", "2024-02-05")


def found(*rows):
    imported("operator_invoices", HEADER, *rows)
    compared = operator_check.compare(world.seller(), Period.month(day("2024-01-01")))
    return [
        (each.point, str(each.at_stake), each.cause.replace("\xa0", " "))
        for each in operator_check.differences(compared)
    ]


@pytest.mark.parametrize(
    ("row", "amount", "cause"),
    [
        ("1401.60,A,12000", "30.00", "Energia: 12 000 kWh wobec naszych 11 000."),
        ("1423.68,A,", "52.08", "Moc umowna: jakby była inna o +10 kWh/h."),
        ("1382.60,A,11000", "11.00", "Energia się zgadza, więc różni się stawka: +0,100 gr/kWh."),
        ("1370.60,A,", "-1.00", "Plik nie podaje kWh, więc przyczyna nie jest znana."),
    ],
)
def test_a_difference_has_its_likely_cause(billed, row, amount, cause):
    assert found(f"P1,{JANUARY},370,A,", f"P2,{JANUARY},370,A,", f"P3,{JANUARY},{row}") == [("P3", amount, cause)]


def test_days_billed_twice_or_by_one_side_are_listed_largest_first_and_claimed(billed, clerk):
    rows = [
        f"P1,{JANUARY},370,A,",
        "P1,2024-01-22,2024-01-31,119.35,=B,",
        f"P3,{JANUARY},1371.60,A,",
        f"P4,{JANUARY},500,A,",
    ]
    assert found(*rows) == [
        ("P4", "500.00", "Te dni zafakturował tylko operator."),
        ("P2", "-370.00", "Te dni zafakturowaliśmy tylko my."),
        ("P1", "119.35", "Dni zafakturowane dwa razy: 10."),  # 10/31 of 330 zł and of 40 zł
    ]
    address = f"/reports/operatorinvoice/compare/?seller={world.seller().pk}&month=01.2024"
    assert "Zawyżono619,35 zł" in words(clerk.get(address))
    claim = list(openpyxl.load_workbook(io.BytesIO(clerk.get(f"{address}&format=xlsx").content))["Reklamacja"].values)
    assert [(row[0], row[8]) for row in claim[1:4]] == [("A", 500), ("=B", 119.35), ("Razem", 619.35)]


def test_a_file_needs_no_numbers_and_changes_nothing_the_second_time(billed):
    counts = [
        imported("operator_invoices", "point,first_day,last_day,net", f"P1,{JANUARY},371").new for _try in range(2)
    ]
    first = json.loads(world.command("export_data", "operator_check")[0])[0]
    assert (counts, list(first.values())) == ([1, 0], ["P1", "2024-01-01", "2024-01-31", "371.00", "370.00", "1.00"])


def test_our_side_is_taken_as_corrected(billed):
    world.change(Reading.objects.get(meter__serial="M1"), value=900)
    world.correct()
    assert found(f"P1,{JANUARY},337,A,", f"P2,{JANUARY},370,A,", f"P3,{JANUARY},1371.60,A,") == []


def test_the_margin_spreads_a_long_period_by_days_and_follows_corrections():
    point({"2024-02-29": 600}, cycle_months=2), point({"2024-01-31": 1000})
    bill("2024-02", "2024-03-05")
    world.change(Reading.objects.get(meter__serial="M2"), value=900)
    world.correct()
    imported(
        "purchases", "code,seller,month,kwh,net", "A,energomedia,2024-01,14000,1500", "B,energomedia,2024-01,-500,-50"
    )
    rows = json.loads(world.command("export_data", "margin")[0])
    # 6600 kWh for 863.94 zł are shared 31 : 29, and 9900 kWh cost 1295.91 zł.
    assert [list(row.values())[1:] for row in rows] == [
        ["2024-01", 13500, 13310, "1450.00", "1742.28", "292.28"],
        ["2024-02", 0, 3190, "0.00", "417.57", "417.57"],
    ]


def test_a_month_not_fully_billed_says_so_and_keeps_its_estimate_apart(clerk):
    point({"2024-01-31": 3100}), point({"2024-01-31": 1000, "2024-02-29": 2000}), point(start="2024-02-01")
    bill("2024-02", "2024-03-05")
    # 29/31 of 34 100 kWh, at 13.09 gr.
    assert margin.unbilled(world.seller(), Period(day("2024-01-01"), day("2024-02-29"))) == {
        day("2024-02-01"): margin.Unbilled(31900, Decimal("4175.71"), contracts=2, unknown=1)
    }
    address = f"/reports/purchase/margin/?seller={world.seller().pk}&month=02.2024"
    assert "02.2024nie w pełni rozliczony, brak zakupów011 0000,00 zł1 439,90 zł" in words(clerk.get(address))
    book = openpyxl.load_workbook(io.BytesIO(clerk.get(f"{address}&format=xlsx").content))
    assert [list(sheet.values)[1] for sheet in book.worksheets[2:]] == [
        ("G1", 11000, 1439.9),
        ("Żółć i Gęś 2 (K2)", 11000, 1439.9),
    ]
