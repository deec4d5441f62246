import io
import json
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import openpyxl
import pytest
from django.core.management import CommandError
from django.db import connection
from django.test.utils import CaptureQueriesContext

from common.days import WARSAW
from common.errors import Refusal
from common.importing import exporter
from common.importing.importer import import_file
from common.importing.kinds import resources
from customers.models import Customer, Meter, Point, Reading
from tariffs.models import Seller
from tests import world
from tests.world import day, point

pytestmark = pytest.mark.django_db
POINTS = "code,customer,street,postal_code,city,calorific_area,tariff,capacity,price_kind,start_date"


def load(kind, text, **options):
    return import_file(kind, text.encode(), name="plik.csv", **options)


def test_identifiers_are_stored_in_one_spelling():
    load("sellers", "Kod;Nazwa;NIP;Ulica i numer;Kod pocztowy;Miejscowość;Rachunek bankowy;vat_rounding\n"
         "s;Gaz;PL 530-000-00-01;Długa 1;90001;Łódź;PL97 1090 1014 0000 0001 2345 6780; LINE ")  # fmt: skip
    seller = Seller.objects.get()
    assert (seller.nip, seller.postal_code, seller.bank_account, seller.vat_rounding) == (
        "5300000001",
        "90-001",
        "97109010140000000123456780",
        "line",
    )


def test_one_bad_cell_stores_nothing_and_is_named_by_file_row_column_and_cause(tmp_path):
    point()
    (tmp_path / "odczyty.csv").write_text("meter,date,value\nM1,2024-01-31,5\n\nM1,2024-02-30,6\nM9,2024-03-31,\n")
    with pytest.raises(CommandError) as refused:
        world.command("import_data", "readings", tmp_path / "odczyty.csv")
    assert [line.split(":")[0] for line in str(refused.value).splitlines()] == [
        "odczyty.csv, wiersz 4, kolumna date",
        "odczyty.csv, wiersz 5, kolumna meter",
        "odczyty.csv, wiersz 5, kolumna value",
    ]
    assert not Reading.objects.exists()


def test_a_dry_run_stores_nothing_and_the_same_file_twice_changes_nothing():
    point()
    file = 'meter,date,value\nm1,2024-01-31,"1234,9"\nM1,31.01.2024,1235\n'
    assert (load("readings", file, dry_run=True).new, Reading.objects.count()) == (1, 0)
    assert [load("readings", file).new for _ in range(2)] == [1, 0]
    assert (Reading.objects.get().value, Reading.history.count()) == (1235, 1)


@pytest.mark.parametrize(
    ("kind", "file"),
    [
        ("readings", "meter,date,value\nM1,2024-01-31,6"),
        ("calorific_values", "area,month,value,unit\na,01.2024,40,mj/m³"),
    ],
)
def test_contradicting_a_stored_value_needs_replace(kind, file):
    point({"2024-01-31": 5})
    with pytest.raises(Refusal, match="--replace"):
        load(kind, file)
    assert load(kind, file, replace=True).updated == 1


@pytest.mark.parametrize(
    ("kind", "file", "cause"),
    [
        ("readings", "meter,date,value\nM1,2024-01-31,5\nM1,2024-01-31,6", "Wiersz 2 podaje inną"),
        ("readings", "meter,date,value\nM1,2023-12-31,5", "zamontowano później"),
        ("readings", "meter,date,value\nM1,2099-01-01,5", "nie nadszedł"),
        ("readings", "meter,date,value\nM1,2024-01-31,100000000", "cyfr"),
        ("readings", "meter,date,value\nM1,2024-01-31,-5", "kolumna value"),
        ("calorific_values", "area,month,value,unit\nB,2024-01,11.2,MJ/m3", "jednostkę"),
        ("customers", "code,seller,name,nip,street,postal_code,city\nX,energomedia,A,5300000002,B,90-001,C", "NIP"),
        ("points", f"{POINTS}\nX,K1,a,90-001,b,A,energomedia,110.5,exempt,2024-01-01", "całkowitą"),
        ("points", f"{POINTS}\nX,K1,a,90-001,b,A,efengaz,100,exempt,2024-01-01", "taryf"),
        ("points", f"{POINTS}\nX,K1,a,90-001,b,A,energomedia,100,reserve,2024-01-01", "nie ma takiej ceny"),
        ("points", f"{POINTS},group\nX,K1,a,90-001,b,A,energomedia,100,exempt,2024-01-01,G2", "granice grupy"),
        ("points", f"{POINTS},cycle_months\nX,K1,a,90-001,b,A,energomedia,111,exempt,2024-01-01,2", "cykl"),
        ("points", f"{POINTS},individual_price\nX,K1,a,90-001,b,A,energomedia,111,exempt,2024-01-01,9", "powyżej 20"),
        ("points", f"{POINTS}\n8018590365500000000001,K1,a,90-001,b,A,energomedia,100,exempt,2024-01-01", "kontrolna"),
        ("meters", "serial,point,digits,installed_on,initial_reading,replaces\nN,P1,5,2024-02-01,0,M1", "zdemontowany"),
        (
            "terms",
            "point,valid_from,tariff,capacity,price_kind\nP1,2023-01-01,energomedia,5,exempt",
            "po pierwszym dniu",
        ),
    ],
)
def test_a_row_that_makes_no_sense_is_refused(kind, file, cause):
    point(), world.seller("efengaz")
    with pytest.raises(Refusal, match=cause):
        load(kind, file)


def test_a_gs1_point_code_with_its_check_digit_is_taken():
    world.customer()
    # 5 9 0 3 6 5 5 weighted 3 1 3 1 3 1 3 make 65.
    assert (
        load("points", f"{POINTS}\n8018590365500000000005,K1,a,90-001,b,A,Energomedia,100,Opałowa,2024-01-01").new == 1
    )


def test_a_billed_point_keeps_its_first_day():
    point({"2024-01-31": 5})
    world.bill("2024-01", "2024-02-05")
    with pytest.raises(Refusal, match="nie można go już zmienić"):
        load("points", f"{POINTS}\nP1,K1,a,90-001,b,A,energomedia,100,exempt,2023-12-01")


def test_a_meter_may_replace_one_further_down_the_same_file():
    point()
    file = (
        "serial,point,digits,installed_on,initial_reading,removed_on,final_reading,replaces\n"
        "C,P1,5,2024-03-01,0,,,B\n"
        "B,P1,5,2024-02-01,0,2024-03-01,9,M1\n"
        "M1,P1,8,2024-01-01,0,2024-02-01,7,\n"
    )
    load("meters", file)
    assert Meter.objects.get(serial="C").replaces.replaces.final_reading == 7
    assert load("meters", file).unchanged == 3


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
def test_every_export_imports_again_unchanged(file_format):
    at = point(
        {"2024-01-31": 1234},
        of=world.customer(name='=Żółć; "A"', collective=True),
        terms={"heating_share": Decimal("12.5")},
    )
    load("terms", f"point,valid_from,tariff,capacity,price_kind\n{at},2024-03-01,energomedia,2000,heating")
    for kind, resource in resources().items():
        if kind != "recorder":
            everything = resource.model().objects.all()
            for content in (
                exporter.export_kind(kind, file_format, as_of=day("2024-06-01")),
                exporter.export_selection(kind, everything, file_format),
            ):
                outcome = import_file(kind, content, name=kind)
                assert (kind, outcome.new, outcome.updated) == (kind, 0, 0)
                assert set(outcome.table.ignored) <= {"deadline", "days_late", "bonifikata"}  # worked out, never read
    assert json.loads(world.command("export_data", "points")[0])[0]["heating_share"] == "12.5"


def test_a_filled_template_imports():
    world.seller()
    workbook, out = openpyxl.load_workbook(io.BytesIO(exporter.template("customers"))), io.BytesIO()
    workbook.active.append(["007", "energomedia", "Piekarnia", 5300000001, "Długa 1", "90-001", "Łódź"])
    workbook.save(out)
    import_file("customers", out.getvalue(), name="szablon.xlsx")
    assert (Customer.objects.get().code, Customer.objects.get().payment_days) == ("007", 14)


def test_queries_do_not_grow_with_rows():
    world.customer()

    def queries(codes):
        with CaptureQueriesContext(connection) as captured:
            load(
                "points",
                "\n".join([POINTS, *(f"{code},K1,a,90-001,b,A,energomedia,100,exempt,2024-01-01" for code in codes)]),
            )
            load(
                "meters",
                "\n".join(
                    [
                        "serial,point,digits,installed_on,initial_reading",
                        *(f"{code},{code},5,2024-01-01,0" for code in codes),
                    ]
                ),
            )
            load("readings", "\n".join(["meter,date,value", *(f"{code},2024-01-31,9" for code in codes)]))
        return len(captured)

    assert queries(range(2)) == queries(range(10, 30))
    assert Point.objects.count() == 22


@pytest.mark.parametrize(
    ("value", "hold"), [(2000, ""), (999, "fall"), (8000, "capacity"), (4000, "unusual"), (1100, "unusual")]
)
def test_an_implausible_reading_is_held_with_its_reason(value, hold):
    point({"2024-01-31": 1000})
    outcome = load("readings", f"meter,date,value\nM1,2024-02-29,{value}")
    assert (Reading.objects.first().hold, bool(outcome.noted)) == (hold, bool(hold))


def test_winter_is_not_unusual_if_last_winter_was_the_same():
    point({"2023-01-31": 1000, "2023-11-30": 1500, "2023-12-31": 1600}, start="2023-01-01")
    assert load("readings", "meter,date,value\nM1,2024-01-31,2600").noted == []


def test_mending_a_reading_frees_the_one_that_was_held_against_it():
    point({"2024-01-31": 3000})
    load("readings", "meter,date,value\nM1,2024-02-29,2000")
    load("readings", "meter,date,value\nM1,2024-01-31,1000", replace=True)
    assert not Reading.objects.exclude(hold="").exists()


def test_an_hourly_file_becomes_gas_days_with_their_highest_hour_across_the_clock_change():
    point(
        start="2024-10-26",
        end_date=day("2024-10-27"),
        capacity=200,
        has_recorder=True,
        terms={"distribution_tariff": world.operator()},
    )
    first, dial, rows = datetime(2024, 10, 26, 4, tzinfo=UTC), Decimal(0), ["meter;time;value"]
    for hour in range(52):  # two gas days of 25 and 24 hours, and two hours of a third
        rows.append(f"M1;{(first + timedelta(hours=hour)).astimezone(WARSAW):%d.%m.%Y %H:%M};{dial}")
        dial += Decimal("25.5") if hour == 20 else 10  # the second 02:00 ends the highest hour
    assert [load("recorder", "\n".join(rows)).new for _ in range(2)] == [2, 0]
    assert [(str(each.date), each.value, each.max_hourly_m3) for each in Reading.objects.order_by("date")] == [
        ("2024-10-26", 266, Decimal("25.5")),
        ("2024-10-27", 506, 10),
    ]
    (invoice,) = world.bill("2024-10")
    assert invoice.lines.get(kind="capacity_overrun").net == Decimal("166.70")  # (281 − 200) × 49 h × 6 × 0.7 gr


@pytest.mark.parametrize("stamp", ["2024-01-01", "2024-01-02 06:00"])
def test_a_daily_file_names_its_gas_days_by_their_date_or_their_end(stamp):
    point()
    load("recorder", f"meter,time,value\nM1,{stamp},30")
    assert Reading.objects.values_list("date", "kind").get() == (day("2024-01-01"), "recorder")


def test_a_recorder_file_whose_dial_falls_is_refused():
    point()
    with pytest.raises(Refusal, match="wiersz 3, kolumna value"):
        load("recorder", "meter,time,value\nM1,2024-01-02 05:00,30\nM1,2024-01-02 06:00,29")
