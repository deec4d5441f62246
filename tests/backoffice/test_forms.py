from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from billing.models import BillingRun, Fix, Invoice
from customers.models import Estimate, Meter, Reading, Terms
from tariffs.files import BUILT_IN
from tariffs.models import CalorificValue, GroupOffer, TariffGroup, TariffVersion
from tests import world
from tests.browsing import fill, submit, words
from tests.world import bill, day, point

pytestmark = pytest.mark.django_db


def upload(text, name="plik.csv"):
    return SimpleUploadedFile(name, text.encode())


def billed():
    at = point({"2024-01-31": 1000})
    bill("2024-01", "2024-02-05")
    return at


def test_an_import_is_previewed_then_stored_under_the_clerks_name(clerk):
    point({"2024-01-31": 1000})
    preview = fill(clerk, "/customers/reading/import/", file=upload("meter;date;value;uwagi\nM1;29.02.2024;900;x"))
    assert "Pominięte kolumny: uwagi" in words(preview)
    assert "Jest niższy od odczytu 1 000" in words(preview)
    assert Reading.objects.count() == 1
    assert "Nowe: 1" in words(submit(clerk, preview))
    assert (Reading.history.first().history_user, Reading.history.first().history_change_reason) == (
        clerk.user,
        "Import: plik.csv",
    )
    assert "już użyty" in words(submit(clerk, preview))


def test_the_reading_form_is_told_the_last_reading_and_the_use(clerk):
    meter = point({"2024-01-31": 1000}).meters.get()
    hint = clerk.get("/customers/reading/hint/", {"meter": meter.pk, "date": "29.02.2024", "value": "1 900"}).json()
    assert hint["lines"][1:] == [
        "Poprzedni odczyt: 1\xa0000 m³ z 31.01.2024.",
        "Zużycie od tego czasu: 900 m³ (dni: 29).",
    ]


def test_a_held_reading_is_accepted_but_a_fall_must_be_mended(clerk):
    meter = point({"2024-01-31": 1000}).meters.get()
    assert "wstrzymany" in words(fill(clerk, "/customers/reading/add/", meter=meter.pk, date="29.02.2024", value="900"))
    reading = Reading.objects.first()
    assert "Spadków nie można przyjąć" in words(clerk.post(f"/customers/reading/{reading.pk}/accept/", follow=True))
    assert "zwykle jest około" in words(fill(clerk, f"/customers/reading/{reading.pk}/change/", value="5000"))
    clerk.post(f"/customers/reading/{reading.pk}/accept/")
    assert Reading.objects.first().hold == ""


def test_the_sheet_saves_all_rows_or_none_and_keeps_what_was_typed(clerk):
    first, second, _empty = (f"value-{point().meters.get().pk}" for _ in range(3))
    refused = fill(clerk, "/customers/reading/sheet/?month=01.2024", **{first: "120,6", second: "sto"})
    assert "nie jest liczbą" in words(refused)
    assert not Reading.objects.exists()
    assert "Gazomierze bez odczytu w tym miesiącu: 1" in words(submit(clerk, refused, **{second: "100"}))
    assert sorted(Reading.objects.values_list("value", "date")) == [(100, day("2024-01-31")), (121, day("2024-01-31"))]


def test_a_meter_is_exchanged_in_one_step_or_not_at_all(clerk):
    address = f"/customers/meter/{point().meters.get().pk}/exchange/"
    fill(clerk, address, day="12.01.2024", final_reading="100", serial="M1")
    assert Meter.objects.get().removed_on is None
    fill(clerk, address, day="12.01.2024", final_reading="100", serial="NOWY")
    assert Meter.objects.get(serial="NOWY").replaces.final_reading == 100


def test_terms_change_from_a_date_starting_from_the_present_ones(clerk):
    fill(clerk, f"/customers/terms/add/?point={point().pk}", valid_from="15.01.2024", capacity="200")
    assert list(Terms.objects.values_list("capacity", "price_kind")) == [(100, "exempt"), (200, "exempt")]


def test_a_version_is_copied_and_its_prices_edited_with_a_decimal_comma(supervisor):
    version = world.seller().tariffs.get().versions.get()
    form = fill(supervisor, f"/tariffs/tariffversion/{version.pk}/copy/", name="Nowy", valid_from="01.07.2024")
    submit(supervisor, form, **{"groups-0-price_exempt": "15,125"})
    assert [group.price_exempt for group in TariffGroup.objects.filter(code="G1")] == [
        Decimal("13.09"),
        Decimal("15.125"),
    ]
    copy = TariffVersion.objects.get(name="Nowy")
    assert copy.bonifikata_items.count() == 12
    assert "13,09 15,125" in words(supervisor.get(f"/tariffs/tariffversion/{copy.pk}/history/"))


@pytest.mark.parametrize(
    ("tariff", "group", "price", "saved"),
    [("efengaz", "WS", "12", 1), ("efengaz", "WS", "14", 0), ("energomedia", "G1", "12", 0)],
)
def test_an_offer_must_be_lower_and_allowed(supervisor, tariff, group, price, saved):
    key = world.seller(tariff).tariffs.get().pk
    fill(
        supervisor,
        "/tariffs/groupoffer/add/",
        tariff=key,
        name="Zima",
        group=group,
        valid_from="01.01.2024",
        price_exempt=price,
    )
    assert GroupOffer.objects.count() == saved


@pytest.mark.parametrize(
    ("address", "typed", "difference"),
    [
        (lambda at: f"/customers/reading/{Reading.objects.get().pk}/change/", {"value": "900"}, "-143,99"),
        (
            lambda at: f"/tariffs/calorificvalue/{CalorificValue.objects.get(month='2024-01-01').pk}/change/",
            {"value": "36"},
            "-130,90",
        ),
        (
            lambda at: f"/tariffs/tariffversion/{TariffVersion.objects.get().pk}/change/",
            {"groups-0-subscription": "11,06"},
            "+1,00",
        ),
        (lambda at: f"/customers/point/{at.pk}/change/", {"terms-0-capacity": "200"}, "+182,59"),
    ],
)
def test_a_change_behind_an_invoice_shows_its_consequences_before_it_is_saved(supervisor, address, typed, difference):
    at = billed()
    asked = fill(supervisor, address(at), **typed)
    assert "FV/ENE/2024/00001" in words(asked)
    assert f"{difference} zł" in words(asked)
    assert world.correct() == []
    assert "wymagają korekty" in words(submit(supervisor, asked))
    assert Fix.objects.get().net == Invoice.objects.get(number=None).net == Decimal(difference.replace(",", "."))


def test_a_change_that_alters_no_amount_is_simply_saved(clerk):
    assert "Zapisano" in words(fill(clerk, f"/customers/point/{billed().pk}/change/", street="ul. Inna 2"))


def test_files_and_deleting_show_their_consequences_too(supervisor):
    billed()
    assert "-143,99 zł" in words(
        fill(supervisor, "/customers/reading/import/", file=upload("meter,date,value\nM1,2024-01-31,900"), replace="on")
    )
    assert "nie ma odczytu" in words(
        supervisor.post(f"/customers/reading/{Reading.objects.get().pk}/delete/", {"post": "yes"})
    )
    mended = upload(BUILT_IN["energomedia"].read_text().replace("10.06", "9.06"), "t.toml")
    asked = fill(supervisor, "/tariffs/tariffversion/load/", seller=world.seller().pk, file=mended)
    assert "-1,00 zł" in words(asked)
    submit(supervisor, asked)
    assert (Reading.objects.get().value, Fix.objects.get().net) == (1000, -1)


def test_a_supervisor_sees_both_outcomes_and_chooses(clerk, supervisor):
    at = point({"2024-01-31": 1000, "2024-02-29": 2000, "2024-03-31": 3000})
    bill("2024-03", "2024-04-05")
    world.read(at, {"2024-01-31": 1300, "2024-02-29": 2200, "2024-03-31": 3200})
    clerk.post("/billing/fix/look/")
    address = f"/billing/fix/{Fix.objects.get().pk}"
    shown = supervisor.get(f"{address}/change/")
    assert "Razem-143,99 zł" in words(shown)
    assert "Razem+287,98 zł" in words(shown)
    choice = shown.context["buttons"][-1].url
    assert (clerk.post(choice).status_code, supervisor.post(choice).status_code) == (403, 302)
    assert "FK/ENE/2024/00002" in words(fill(clerk, f"{address}/issue/", issue_date="06.05.2024", backdated="on"))


def test_a_blocked_point_links_to_its_fix_and_the_run_prints_as_one_file(clerk):
    point({"2024-01-31": 1000}), point({"2024-01-31": 1000}, calorific_area="B")
    shown = fill(clerk, "/billing/billingrun/start/", month="01.2024")
    fix = "/tariffs/calorificvalue/add/?area=B&month=01.2024"
    assert fix in shown.content.decode().replace("&amp;", "&")
    fill(clerk, fix, value="39,6", unit="MJ/m3")
    run = f"/billing/billingrun/{BillingRun.objects.get().pk}"
    clerk.post(f"{run}/calculate/")
    assert "Wystawione faktury: 2" in words(fill(clerk, f"{run}/issue/", issue_date="05.02.2024", backdated="on"))
    text = world.text_of(clerk.get(f"{run}/print/").content)
    assert text.index("FV/ENE/2024/00001") < text.index("FV/ENE/2024/00002")


def test_one_draft_is_issued_alone(clerk):
    point({"2024-01-31": 1000}), point({"2024-01-31": 1000})
    fill(clerk, f"/billing/invoice/{bill('2024-01')[1].pk}/issue/")
    assert [each.status for each in Invoice.objects.order_by("pk")] == ["draft", "issued"]


def test_a_preview_is_not_issued_if_its_facts_changed(clerk):
    at = point({"2024-01-10": 100})
    preview = fill(clerk, f"/billing/invoice/off-cycle/?point={at.pk}")
    assert "154,05" in words(preview)
    world.read(at, {"2024-01-10": 200})
    again = submit(clerk, preview)
    assert "zmieniły się" in words(again)
    submit(clerk, again)
    assert world.nets(Invoice.objects.all()) == ["298.04"]


def test_unrecorded_use_shows_its_rung_frees_the_held_reading_and_is_billed(clerk):
    meter = point({"2024-01-31": 620}, tariff="efengaz").meters.get()
    fill(clerk, "/customers/reading/add/", meter=meter.pk, date="29.02.2024", value="3")
    preview = fill(clerk, f"/customers/estimate/unrecorded/?meter={meter.pk}", first="01.02.2024", last="29.02.2024")
    assert "Według 2. metody" in words(preview)
    submit(clerk, preview)
    assert "Według 2. metody z taryfy" in world.printed(bill("2024-02", "2024-03-05")[-1])


def test_an_estimates_factor_needs_its_reason(clerk):
    address = f"/customers/estimate/unread/?meter={point({'2024-01-31': 620}).meters.get().pk}&through=29.02.2024"
    assert "wymaga uzasadnienia" in words(fill(clerk, address, factor="1,5"))
    submit(clerk, fill(clerk, address, factor="1,5", reason="mróz"))
    assert Estimate.objects.get().m3 == 870


def test_the_change_log_tells_who_changed_and_deleted_what(clerk):
    point({"2024-01-31": 1000})
    address = f"/customers/reading/{Reading.objects.get().pk}"
    fill(clerk, f"{address}/change/", value="900")
    clerk.post(f"{address}/delete/", {"post": "yes"})
    log = words(clerk.get("/changes/"))
    assert f"{clerk.user}Odczyt M1zmienionoWskazanie (m³): 1 000 900" in log
    assert f"{clerk.user}Odczyt M1usunięto" in log


@pytest.mark.parametrize("typed", ["ŻÓŁĆ", "zolc ges", "999-001-01-07", "m1", "fv/ene/2024/00001"])
def test_one_box_finds_things_with_or_without_polish_letters(clerk, typed):
    billed()
    assert clerk.get("/search/", {"q": typed}).status_code == 302  # straight to the only match


@pytest.mark.parametrize(("length", "is_refused"), [(55 * 2**20, False), (55 * 2**20 + 1, True)])
def test_a_request_of_over_55_mb_is_refused_by_its_declared_length(clerk, length, is_refused):
    answer = clerk.get("/", CONTENT_LENGTH=str(length))
    assert (answer.status_code, "50 MB" in answer.text) == (413 if is_refused else 200, is_refused)
