"""Operators' files: their own headers, points in place of meters, and their stamps."""

import contextlib

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError

from common.errors import Refusal
from common.tables import cells
from customers.meters import exchange_meter
from customers.models import Reading
from tests import world
from tests.browsing import fill, submit, words
from tests.world import day, imported, point

pytestmark = pytest.mark.django_db
MAP = ["--map", "LOC_ID=point", "--map", "dtm 163=date", "--map", "QTY=value"]


def stored():
    return list(Reading.objects.order_by("date", "pk").values_list("meter__serial", "value"))


@pytest.fixture
def run(tmp_path):
    def run(text, *options):
        (tmp_path / "osd.csv").write_text(text)
        return world.command("import_data", "readings", tmp_path / "osd.csv", *options)

    return run


@pytest.mark.parametrize(
    ("stamp", "closes"),
    [
        ("202402010600+01", "2024-01-31"), ("202407010600+02", "2024-06-30"), ("202402010500+00", "2024-01-31"),
        ("202402010500Z", "2024-01-31"), ("202402010600", "2024-01-31"), ("20240201060000+0100", "2024-01-31"),
        ("202402010600?+01", "2024-01-31"), ("202401312400+01", "2024-01-31"), ("202401311430+01", "2024-01-31"),
        (202402010600.0, "2024-01-31"),
    ],
)  # fmt: skip
def test_a_stamp_at_six_in_warsaw_closes_the_day_before(stamp, closes):
    assert cells.reading_day(stamp) == day(closes)


def test_a_point_stands_for_its_only_meter_of_the_day():
    exchange = {"day": day("2024-02-10"), "final_reading": 1300, "serial": "N", "digits": 6, "initial_reading": 0}
    exchange_meter(point().meters.get(), **exchange)
    with pytest.raises(Refusal) as refused:
        imported("readings", "point,date,value", "P1,2024-02-10,5", "P1,2023-01-31,5", "P7,2024-01-31,5", "P1,x,5")
    causes = ["miał gazomierze M1, N", "nie miał gazomierza", "Nie znaleziono", "nie jest datą"]
    assert [cause in reason for cause, reason in zip(causes, refused.value.reasons, strict=True)] == [True] * 4
    imported("readings", "meter,point,date,value", ",p1,2024-01-31,1000", ",P1,2024-02-29,700", "N,,2024-03-31,1700")
    assert stored() == [("M1", 1000), ("N", 700), ("N", 1700)]


def test_a_mapping_is_remembered_whatever_the_order_and_with_a_further_column(run):
    point()
    run("Raport OSD\nLOC_ID;DTM_163;QTY\nP1;202402010600+01;1000\n", *MAP)
    run("qty,Uwagi,loc_id,DTM_163\n2000,brak,P1,202403010600+01\n")
    assert stored() == [("M1", 1000), ("M1", 2000)]


def test_a_mapping_wins_over_a_header_that_we_know_but_spoils_no_other_file(run):
    point()
    run("meter,date,value,Stan końcowy\nM1,2024-01-31,7,1000\n", "--map", "Stan końcowy=value")
    run("meter,date,value\nM1,2024-02-29,2000\n")
    assert stored() == [("M1", 1000), ("M1", 2000)]


@pytest.mark.parametrize(("value", "options"), [("1000", ["--dry-run"]), ("dużo", [])])
def test_a_trial_or_a_refused_file_leaves_no_mapping(run, value, options):
    point()
    with contextlib.suppress(CommandError):
        run(f"LOC_ID,DTM_163,QTY\nP1,2024-01-31,{value}\n", *MAP, *options)
    with pytest.raises(CommandError, match="meter"):
        run("LOC_ID,DTM_163,QTY\nP1,2024-01-31,1000\n")


@pytest.mark.parametrize(
    ("pair", "said"), [("LOC=point", "nie ma nagłówka"), ("A=punkty", "nie jest"), ("B=date", "dwa nagłówki")]
)
def test_a_wrong_mapping_is_refused_in_words(run, pair, said):
    with pytest.raises(CommandError, match=said):
        run("A,B,C\n1,2,3\n", "--map", "C=date", "--map", pair)


def test_a_clerk_changes_a_guess_sees_it_again_and_is_not_asked_next_time(clerk):
    point()
    file = SimpleUploadedFile("osd.csv", b"LOC,DTM,PREV,CURR\nP1,202402010600+01,0,1000\n")
    shown = fill(clerk, "/customers/reading/import/", file=file)
    assert "nagłówki są nowe" in words(shown)
    shown = submit(clerk, shown, column=["point", "date", "", "value"])
    assert stored() == []
    submit(clerk, shown)
    file = SimpleUploadedFile("osd.csv", b"LOC,DTM,PREV,CURR\nP1,202403010600+01,1000,2000\n")
    shown = clerk.post("/files/drop/", {"file": file}, follow=True)
    assert "nagłówki są nowe" not in words(shown)
    submit(clerk, shown)
    assert stored() == [("M1", 1000), ("M1", 2000)]


def test_a_contradicted_reading_is_replaced_by_a_tick_and_no_flag_is_named(clerk):
    point({"2024-01-31": 1000})
    shown = clerk.post(
        "/files/drop/", {"file": SimpleUploadedFile("a.csv", b"meter,date,value\nM1,2024-01-31,900")}, follow=True
    )
    assert ("Zastąp zapisane" in words(shown), "--replace" in words(shown)) == (True, False)
    submit(clerk, submit(clerk, shown, replace="on"))
    assert stored() == [("M1", 900)]


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("a.csv", "area,month,value,unit\nB,2024-01,11,kWh/m3", "Import: Ciepło spalania"),
        ("a.csv", "meter,date,value\n" + "".join(f"M1,2024-01-02 0{h}:00,{h}\n" for h in range(1, 8)), "rejestrator"),
        ("a.csv", "x,y\nkot,pies", "Co zawiera ten plik?"),
        ("a.toml", world.OPERATOR, "Już przesłany: a.toml"),
        ("a.pdf", "%PDF-1.7\0\0\1", "a.pdf"),
    ],
)
def test_a_dropped_file_leads_to_its_own_kind(supervisor, name, content, said):
    point()
    assert said in words(
        supervisor.post("/files/drop/", {"file": SimpleUploadedFile(name, content.encode())}, follow=True)
    )
