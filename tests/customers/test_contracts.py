"""A point outlives its contracts. Here 100 m³ are 1100 kWh and cost 143.99 zł, and a started month 10.06 zł."""

import pytest

from billing.models import Invoice, Problem
from common.errors import Refusal
from common.importing import exporter
from customers.contracts.gaps import vacancies
from customers.contracts.handover import hand_over
from customers.models import Contract, Point, Reading, Terms
from letters import writing
from letters.models import Letter
from tests import world
from tests.browsing import fill, submit, words
from tests.portal.test_portal import HOME, visitor
from tests.world import bill, correct, day, faults, imported, nets, paid_by, point, read

pytestmark = pytest.mark.django_db
CONTRACTS = "code,customer,point,start_date,tariff,capacity,price_kind"


@pytest.fixture
def let(db):
    """Billed for January, and handed over on the reading of 15 February."""
    world.seller(has_portal=True)
    at = point({"2024-01-31": 1000}, of=world.customer(name="Stary Najemca"))
    bill("2024-01", "2024-02-05")
    made = hand_over(at, world.customer(name="Nowy Najemca"), day("2024-02-16"), 1400)
    read(at, {"2024-02-29": 2000})
    return made


def days_of(at):
    return [(each.customer.code, str(each.start_date), str(each.end_date)) for each in at.contracts.all()]


def test_each_customer_pays_for_their_own_gas_and_their_own_part_month(let):
    _january, final, first = bill("2024-02", "2024-03-05")
    assert [(each.customer.name, str(each.first_day), str(each.last_day)) for each in (final, first)] == [
        ("Stary Najemca", "2024-02-01", "2024-02-15"),
        ("Nowy Najemca", "2024-02-16", "2024-02-29"),
    ]
    assert (nets([final, first]), faults()) == (["586.02", "874.00"], [])


def test_a_point_shows_its_latest_contract_as_released_programs_expect(let):
    at = Point.objects.get()
    assert (at.customer.name, str(at.start_date), at.end_date) == ("Nowy Najemca", "2024-02-16", None)
    at.end_date = day("2024-02-29")
    at.save()
    assert days_of(at) == [("K1", "2024-01-01", "2024-02-15"), ("K2", "2024-02-16", "2024-02-29")]


def test_a_copy_of_the_point_that_was_read_before_the_handover_cannot_undo_it(db):
    stale = point({"2024-01-31": 1000})
    hand_over(Point.objects.get(), world.customer(), day("2024-02-01"), 1000)
    stale.city = "Zgierz"
    stale.save()
    assert (days_of(stale), faults()) == ([("K1", "2024-01-01", "2024-01-31"), ("K2", "2024-02-01", "None")], [])


def test_a_wrong_handover_reading_corrects_both_customers(let):
    bill("2024-02", "2024-03-05")
    imported("readings", "meter,date,value", "M1,2024-02-15,1300")
    by_customer = {each.customer.name: str(each.net) for each in correct()}
    assert (by_customer, faults()) == ({"Stary Najemca": "-143.99", "Nowy Najemca": "143.99"}, [])


def test_a_handover_that_is_recorded_late_frees_the_days_by_a_correction_first(db):
    at = point({"2024-01-31": 1000, "2024-02-29": 2000})
    old, new = at.customer, world.customer()
    bill("2024-02", "2024-03-05")
    assert hand_over(at, new, day("2024-02-16"), 1400).effects
    bill("2024-02", "2024-03-06")
    assert (Problem.objects.get().customer, paid_by(new)) == (new, "0.00")
    assert nets(correct()) == ["-863.94"]
    bill("2024-02", "2024-06-04")
    assert (paid_by(old), paid_by(new), faults()) == ("2035.98", "874.00", [])


def test_gas_between_two_contracts_is_billed_to_nobody_and_listed(clerk):
    at = point({"2024-01-31": 1000})
    hand_over(at, None, day("2024-02-01"), 1000)
    assert vacancies() == []
    hand_over(at, world.customer(), day("2024-03-01"), 1070)
    read(at, {"2024-03-31": 1170})
    assert nets(bill("2024-03", "2024-04-05")) == ["1449.96", "154.05"]
    assert "01.02.2024–29.02.2024zaczęła się nowa umowa70" in words(clerk.get("/customers/contract/vacant/"))
    assert "Bez umowy" in words(clerk.get(f"/customers/point/{at.pk}/change/"))


@pytest.mark.parametrize(
    ("first_day", "dial", "cause"),
    [
        ("2024-01-01", 0, "Wybierz późniejszy dzień"),
        ("2024-02-16", 900, "niższy od odczytu"),
        ("2024-02-01", 1001, "ma już odczyt"),
    ],
)
def test_a_refused_handover_changes_nothing(db, first_day, dial, cause):
    at = point({"2024-01-31": 1000})
    with pytest.raises(Refusal, match=cause):
        hand_over(at, world.customer(), day(first_day), dial)
    assert (days_of(at), Reading.objects.count()) == ([("K1", "2024-01-01", "None")], 1)


def test_the_last_customers_own_price_does_not_pass_to_the_next(db):
    at = point({"2024-01-31": 1000}, terms={"individual_price": 12, "exemption_ground": "szkoła"})
    (terms,) = hand_over(at, world.customer(), day("2024-02-01"), 1000).started.terms.all()
    assert (terms.capacity, terms.individual_price, terms.exemption_ground) == (100, None, "")


def test_rows_of_points_and_terms_find_their_contract_by_date(let):
    header = "code,customer,street,postal_code,city,calorific_area,tariff,capacity,price_kind,start_date"
    imported("points", header, "P1,K1,ul. Łąkowa 7,90-001,Łódź,A,energomedia,90,exempt,2024-01-01")
    imported("terms", "point,valid_from,tariff,capacity,price_kind", "P1,2024-02-10,energomedia,80,exempt")
    assert [[each.capacity for each in contract.terms.all()] for contract in Contract.objects.all()] == [
        [90, 80],
        [100],
    ]
    assert (Point.objects.get().customer.code, faults()) == ("K2", [])


def test_exported_contracts_import_again_unchanged(let):
    outcome = imported("contracts", exporter.export_kind("contracts", "csv", as_of=day("2024-03-01")).decode())
    assert (outcome.new, outcome.updated, outcome.unchanged) == (0, 0, 2)


def test_two_rows_of_one_file_may_not_overlap(db):
    point(end_date=day("2024-01-31"))
    rows = [f"U{n},K1,P1,2024-0{n}-01,energomedia,100,exempt" for n in (2, 3)]
    with pytest.raises(Refusal, match="wiersz 3, kolumna start_date: Punkt ma wtedy inną umowę"):
        imported("contracts", CONTRACTS, *rows)
    assert Contract.objects.count() == 1


def test_verify_finds_an_overlap_and_a_stale_copy(let):
    Contract.objects.filter(pk=let.started.pk).update(start_date=day("2024-02-10"))
    found = " ".join(faults())
    assert "overlap" in found
    assert "not those of its latest contract" in found


def test_a_customer_sees_only_their_own_days(let):
    _january, final, first = bill("2024-02", "2024-03-05")
    old, new = visitor(let.ended.customer), visitor(let.started.customer)
    seen = [{each.value for each in client.get(f"{HOME}odczyty/").context["readings"]} for client in (old, new)]
    assert seen == [{1000, 1400}, {1400, 2000}]
    assert [new.get(f"{HOME}faktury/{each.pk}/").status_code for each in (final, first)] == [404, 200]
    assert "11\\xa0000" not in str(new.get(HOME).context["chart"])
    assert "11\\xa0000" in str(old.get(HOME).context["chart"])
    old.post(f"{HOME}odczyty/", {"meter": let.readings[0].meter_id, "value": 5000})
    assert Reading.objects.count() == 3
    assert "Stary" not in world.printed(first)


def test_a_new_customers_estimate_is_not_made_from_the_last_ones_use(db):
    at = point({"2024-01-31": 1000})
    new = hand_over(at, world.customer(), day("2024-02-01"), 1000).started.customer
    bill("2024-02", "2024-03-05", estimate=True)
    of_stranger = point(start="2024-02-01").customer
    bill("2024-02", "2024-03-05", estimate=True)
    assert paid_by(new) == paid_by(of_stranger)


def test_after_a_change_of_seller_each_sees_its_own_days(signed_in):
    at = point({"2024-01-31": 1000}, of=world.customer(name="Stary Najemca"))
    old, new = at.customer, world.customer("efengaz", name="Nowy Najemca")
    terms = Terms(tariff=new.seller.tariffs.get(), capacity=100, price_kind="exempt", annual_kwh=130_000)
    hand_over(at, new, day("2024-02-16"), 1400, terms=terms)
    read(at, {"2024-02-29": 2345})
    bill("2024-02", "2024-03-05")
    assert (paid_by(old), paid_by(new)) == ("2035.98", "1428.71")  # 945 × 11 × 0.13648 + 10.00
    pages = [f"/customers/point/{at.pk}/{page}/" for page in ("change", "history")]
    pages += [f"/customers/{name}/" for name in ("point", "contract", "meter", "reading", "reading/sheet")]
    pages += [f"/customers/{name}/export/?format=csv" for name in ("point", "contract", "reading")]
    for own, secrets in ((old, ("Nowy Najemca", "K2", "2345", "2\xa0345")), (new, ("Stary Najemca", "K1", "1\xa0000"))):
        client = signed_in("supervisor", sellers=[own.seller])
        for page in pages:
            answer = client.get(page)
            text = words(answer) if "html" in answer["Content-Type"] else answer.content.decode()
            assert (answer.status_code, [each for each in secrets if each in text]) == (200, []), page
    client = signed_in("supervisor", sellers=[old.seller])
    assert client.post(f"/customers/point/{at.pk}/change/", {"code": "X"}).status_code == 403


def test_one_page_ends_drafts_starts_and_prints(clerk):
    at, new = point({"2024-01-31": 1000}), world.customer()
    bill("2024-01", "2024-02-05")
    typed = {"last_day": "15.02.2024", "customer": new.pk, f"meter_{at.meters.get().pk}": "1400"}
    assert "Punkt został przekazany" in words(fill(clerk, f"/billing/invoice/hand-over/?point={at.pk}", **typed))
    assert days_of(at) == [("K1", "2024-01-01", "2024-02-15"), ("K2", "2024-02-16", "None")]
    assert nets(Invoice.objects.filter(status="draft")) == ["586.02"]
    for letter in (at.customer.letters.get(), new.letters.get()):
        assert "M1 15.02.2024 1 400" in world.text_of(writing.pdf_of(letter))
    assert nets(bill("2024-02", "2024-03-05")) == ["1449.96", "586.02"]


def test_a_handover_of_invoiced_days_is_confirmed_first(clerk):
    at = point({"2024-01-31": 1000, "2024-02-29": 2000})
    bill("2024-02", "2024-03-05")
    typed = {"last_day": "15.02.2024", f"meter_{at.meters.get().pk}": "1400"}
    asked = fill(clerk, f"/billing/invoice/hand-over/?point={at.pk}", **typed)
    assert ("863,94" in words(asked), Letter.objects.count(), at.contracts.get().end_date) == (True, 0, None)
    submit(clerk, asked)
    assert (str(at.contracts.get().end_date), nets(correct())) == ("2024-02-15", ["-863.94"])


def test_the_dashboard_counts_contracts_about_to_end_with_none_to_follow(clerk, time_machine):
    time_machine.move_to("2024-03-10 12:00+00:00")
    _ending, followed, _far = (point(end_date=day(end)) for end in ("2024-03-31", "2024-03-31", "2024-12-31"))
    imported("contracts", CONTRACTS, f"U,K1,{followed},2024-04-01,energomedia,100,exempt")
    assert "1Umowy, które wkrótce się kończą" in words(clerk.get("/"))
    assert [each.point.code for each in clerk.get("/customers/contract/?state=ending").context["cl"].result_list] == [
        "P1"
    ]
