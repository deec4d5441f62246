"""One table of bad inputs, refused in the same words whichever way they come in."""

import pytest
from django.utils import timezone

from common.errors import Refusal
from common.writing import Invalid
from customers.meters import save_meters
from customers.models import Contract, Meter, Point, Reading, Terms
from customers.readings import save_readings
from tests import world
from tests.browsing import fill, words
from tests.portal.test_portal import HOME, visitor
from tests.world import day, imported, point

TODAY = "2024-03-10"


@pytest.fixture(autouse=True)
def at(db, time_machine):
    time_machine.move_to(f"{TODAY} 12:00+00:00")
    world.seller(has_portal=True)
    return point({"2024-01-31": 1000})


def by_file(kind, row):
    with pytest.raises(Refusal) as refused:
        imported(kind, ";".join(row), ";".join(map(str, row.values())))
    assert "wiersz 2" in str(refused.value)
    return str(refused.value)


def reading_by_file(clerk, meter, on, value):
    return by_file("readings", {"meter": meter, "date": on, "value": value})


def reading_by_form(clerk, meter, on, value):
    return words(fill(clerk, "/customers/reading/add/", meter=meter.pk, date=on, value=value))


def reading_by_sheet(clerk, meter, on, value):
    return words(clerk.post("/customers/reading/sheet/", {f"day-{meter.pk}": on, f"value-{meter.pk}": value}))


def reading_by_customer(clerk, meter, on, value):
    return words(visitor(meter.point.customer).post(f"{HOME}odczyty/", {"meter": meter.pk, "value": value}))


def reading_by_handover(clerk, meter, on, value):
    typed = {"last_day": on, f"meter_{meter.pk}": value}
    return words(fill(clerk, f"/billing/invoice/hand-over/?point={meter.point_id}", **typed))


BAD_READINGS = [
    (TODAY, "123456789", "liczydła to tylko 8"),
    (TODAY, "-5", "większa lub równa 0"),
    (TODAY, "dużo", "nie jest liczbą"),
    ("2024-03-11", "2000", "Ten dzień jeszcze nie nadszedł"),
    ("2023-12-31", "0", "zamontowano później"),
    ("2024-02-30", "2000", "„2024-02-30”"),
]
READING_DOORS = [reading_by_file, reading_by_form, reading_by_sheet, reading_by_customer, reading_by_handover]


@pytest.mark.parametrize(
    ("door", "on", "value", "cause"),
    [
        (door, *bad)
        for door in READING_DOORS
        for bad in BAD_READINGS
        if bad[0] == TODAY or door is not reading_by_customer  # a customer types no date
        if bad[0] > "2024" or door is not reading_by_handover  # no meter is asked for then
    ],
)
def test_a_bad_reading_is_refused_at_every_door(at, clerk, door, on, value, cause):
    assert cause in door(clerk, at.meters.get(), on, value)
    assert (Reading.objects.count(), Contract.objects.get().end_date) == (1, None)


@pytest.mark.parametrize("door", READING_DOORS[1:])
def test_a_days_second_reading_is_refused_at_every_door_that_cannot_replace(at, clerk, door):
    world.read(at, {TODAY: 2000})
    assert "ma już odczyt" in door(clerk, at.meters.get(), TODAY, "2001")
    assert [each.value for each in Reading.objects.all()] == [2000, 1000]


GOOD_CONTRACT = {"start_date": "2024-03-01", "end_date": "", "billed_through": "", "cycle_months": 1}
GOOD_TERMS = {"capacity": 100, "price_kind": "exempt", "heating_share": "", "group": ""}
PLACE = {"code": "NOWY", "calorific_area": "A", **world.ADDRESS}


def contract_by_file(kind, more):
    return lambda clerk, at, typed: by_file(kind, {**more, "customer": "K1", "tariff": "energomedia", **typed})


def contract_by_form(address, more):
    def door(clerk, at, typed):
        named = {(f"terms-0-{name}" if name in GOOD_TERMS else name): value for name, value in typed.items()}
        keys = {"point": at.pk, "customer": at.customer_id, "terms-0-tariff": at.terms.get().tariff_id}
        return words(fill(clerk, address, **more, **keys, **named))

    return door


CONTRACT_DOORS = {
    "points file": contract_by_file("points", PLACE),
    "point's form": contract_by_form("/customers/point/add/", PLACE),
    "contracts file": contract_by_file("contracts", {"code": "U1", "point": "P1"}),
    "contract's form": contract_by_form("/customers/contract/add/", {}),
}


@pytest.mark.parametrize("door", CONTRACT_DOORS)
@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"end_date": "2024-02-29"}, "Koniec wypada przed początkiem"),
        ({"billed_through": "2024-01-31"}, "poza umową"),
        ({"cycle_months": 13}, "12"),
        ({"cycle_months": 3, "capacity": 111}, "Powyżej 110 kWh/h"),
        ({"capacity": 0}, "większa lub równa 1"),
        ({"group": "W-99"}, "W-99"),
        ({"heating_share": 30, "price_kind": "resale"}, "mieszan"),
    ],
)
def test_a_bad_contract_is_refused_at_every_door(at, clerk, door, typed, cause):
    world.change(at, end_date=day("2024-01-31"))
    assert cause in CONTRACT_DOORS[door](clerk, at, GOOD_CONTRACT | GOOD_TERMS | typed)
    assert [model.objects.count() for model in (Point, Contract, Terms)] == [1, 1, 1]


@pytest.mark.parametrize("door", ["contracts file", "contract's form"])
def test_an_overlap_is_refused_at_every_door(at, clerk, door):
    assert "inną umowę (od 01.01.2024)" in CONTRACT_DOORS[door](clerk, at, GOOD_CONTRACT | GOOD_TERMS)


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"initial_reading": 100_000}, "liczydła to tylko 5"),
        ({"removed_on": "2024-03-05"}, "końcow"),
        ({"removed_on": "2024-02-05", "final_reading": 9}, "Koniec wypada przed początkiem"),
        ({"volume_factor": "0,1"}, "0.5"),
    ],
)
def test_a_bad_meter_is_refused_at_every_door(at, clerk, typed, cause):
    row = {"serial": "G2", "digits": 5, "installed_on": "2024-03-01", "initial_reading": 0, **typed}
    assert cause in by_file("meters", {**row, "point": at})
    assert cause in words(fill(clerk, "/customers/meter/add/", point=at.pk, **row))
    assert Meter.objects.count() == 1


def test_a_batch_is_stored_whole_or_not_at_all_and_its_errors_name_row_and_field(at):
    rows = [Reading(meter=at.meters.get(), date=day(on), value=2000) for on in ("2024-02-29", "2024-04-01")]
    with pytest.raises(Invalid) as refused:
        save_readings(rows, actor=None, today=day(TODAY))
    assert [(each.place, list(each.by_field)) for each in refused.value.mistakes] == [(1, ["date"])]
    assert Reading.objects.count() == 1


def test_a_program_cannot_write_for_a_seller_that_its_actor_does_not_work_for(at, signed_in):
    acting = {"actor": signed_in("clerk", sellers=[world.seller("efengaz")]).user, "today": timezone.localdate()}
    with pytest.raises(Invalid, match="nie pracujesz"):
        save_readings([Reading(meter=at.meters.get(), date=day(TODAY), value=2000)], **acting)
    with pytest.raises(Invalid, match="nie pracujesz"):
        save_meters([Meter(serial="G2", point=at, digits=5, installed_on=day(TODAY), initial_reading=0)], **acting)
    assert (Reading.objects.count(), Meter.objects.count()) == (1, 1)


def test_a_write_is_in_the_history_under_its_actor_and_returns_what_it_does_to_invoices(at, signed_in, time_machine):
    time_machine.move_to("2026-03-10 12:00+00:00")  # FA(3) knows no earlier clock than 2025
    clerk = signed_in("clerk")
    world.bill("2024-01", "2024-02-05")
    reading = Reading.objects.get()
    reading.value = 900
    assert len(save_readings([reading], actor=clerk.user, today=day(TODAY))) == 1
    assert (reading.history.first().history_user, world.nets(world.correct(TODAY))) == (clerk.user, ["-143.99"])
