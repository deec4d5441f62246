from decimal import Decimal

import pytest
from django.db import DatabaseError, connection, transaction
from django.test.utils import CaptureQueriesContext

from billing import runs
from billing.documents.papers import unsaved_copy
from billing.inputs.fees import fees_for
from billing.models import BilledPeriod, Charge, Invoice, InvoiceLine, InvoicePeriod, NumberSeries, Problem
from billing.runs import background, monthly, on_demand
from common.errors import Refusal
from customers.models import Estimate, Meter, Reading
from customers.readings import save_readings
from tests import world
from tests.world import bill, day, nets, point, read

pytestmark = pytest.mark.django_db
JANUARY = {"2024-01-31": 1000}


def test_a_run_makes_a_draft_without_a_number_and_then_issues_it():
    point(JANUARY)
    (draft,) = bill("2024-01")
    assert (draft.number, draft.net, draft.vat, draft.gross) == (
        None,
        Decimal("1449.96"),
        Decimal("333.49"),
        Decimal("1783.45"),
    )
    (issued,) = bill("2024-01", "2024-02-05")
    assert (issued.pk, issued.number, issued.due_date) == (draft.pk, "FV/ENE/2024/00001", day("2024-02-19"))


def test_a_due_date_on_a_day_off_moves_to_the_next_working_day():
    point(JANUARY)
    assert bill("2024-01", "2024-03-16")[0].due_date == day("2024-04-02")  # over Easter


def test_repeating_a_run_changes_nothing():
    point(JANUARY)
    assert bill("2024-01", "2024-02-05") == bill("2024-01", "2024-02-06") == bill("2024-01")


def test_numbers_run_on_for_each_seller_and_year_from_any_start():
    point({"2024-01-31": 10, "2024-02-29": 20, "2024-03-31": 30})
    point({"2024-01-31": 10}, tariff="efengaz")
    NumberSeries.objects.create(seller=world.seller(), kind="invoice", year=2024, prefix="G", first_number=41)
    bill("2024-02", "2024-03-05")
    assert {each.number for each in bill("2024-03", "2025-01-02")} == {
        "G/2024/00041",
        "G/2024/00042",
        "G/2025/00001",
        "FV/EFE/2024/00001",
    }


def test_a_blocked_point_is_named_with_its_cause_and_stops_no_other():
    point(), point(JANUARY, calorific_area="B"), point(JANUARY)
    out, err = world.command("bill", "--month", "2024-01", "--issue", "--no-pdf")
    assert "P1: Brak odczytu za 01.2024." in err
    assert "P2: Brak ciepła spalania dla obszaru B za 01.2024." in err
    assert "Wystawione: 1" in out


def test_a_later_run_takes_over_an_earlier_runs_draft():
    point({"2024-01-31": 10, "2024-02-29": 20})
    bill("2024-01")
    assert [str(each.last_day) for each in bill("2024-02", "2024-03-05")] == ["2024-01-31", "2024-02-29"]


def test_a_draft_that_changed_since_its_review_is_replaced_and_not_issued():
    changed, _same = point(JANUARY), point(JANUARY)
    bill("2024-01")
    read(changed, {"2024-01-31": 900})
    invoices = bill("2024-01", "2024-02-05", reviewed=True)
    assert [(each.status, str(each.net)) for each in invoices] == [("issued", "1449.96"), ("draft", "1305.97")]


def test_an_unusual_amount_is_held_and_keeps_back_the_points_later_invoices():
    point({"2024-01-31": 1000, "2024-02-29": 5000, "2024-03-31": 6000})
    bill("2024-01", "2024-02-05")
    assert [each.status for each in bill("2024-03", "2024-04-05", accept_warnings=False)] == ["issued", "held", "draft"]
    monthly.release(Invoice.objects.all(), user=None)
    assert {each.status for each in bill("2024-03", "2024-04-05", accept_warnings=False)} == {"issued"}


def test_a_seller_can_hold_every_invoice_above_an_amount():
    world.seller(review_above=1783)
    point(JANUARY), point({"2024-01-31": 999})
    assert [each.status for each in bill("2024-01", accept_warnings=False)] == ["held", "draft"]


def test_accepting_warnings_releases_unusual_readings_but_never_a_fall():
    for value, at in ((90_000, point()), (5, point({"2024-01-10": 100}))):
        save_readings(
            [Reading(meter=at.meters.get(), date=day("2024-01-31"), value=value)], actor=None, today=day("2024-02-01")
        )
    assert bill("2024-01", accept_warnings=False) == []
    assert [each.periods.get().m3 for each in bill("2024-01")] == [90_000]
    assert Problem.objects.get().cause == "held_reading"


def test_an_invoice_is_not_dated_before_its_period_ends_and_spends_no_number():
    point(JANUARY), point({"2024-01-20": 5})
    assert [each.number for each in bill("2024-01", "2024-01-25")] == [None, "FV/ENE/2024/00001"]
    assert Problem.objects.get().cause == "not_issuable"


def test_a_collective_invoice_takes_vat_on_all_its_points_together():
    owner = world.customer(collective=True)
    for _ in range(3):
        point({"2024-01-31": 0}, of=owner)
    point(of=owner)
    (invoice,) = bill("2024-01", "2024-02-05")
    assert (invoice.periods.count(), invoice.net, invoice.vat) == (3, Decimal("30.18"), Decimal("6.94"))  # not 3 × 2.31


def test_an_issued_invoice_keeps_its_own_copy_of_the_buyer():
    owner = point(JANUARY).customer
    (invoice,) = bill("2024-01", "2024-02-05")
    owner.name = "Inna nazwa"
    owner.save()
    assert "Żółć i Gęś 1" in world.printed(invoice)


@pytest.mark.parametrize(
    "tamper",
    [
        lambda: Invoice.objects.update(due_date=day("2030-01-01")),
        lambda: Invoice.objects.update(status="draft", number=None),
        lambda: connection.cursor().execute("DELETE FROM billing_invoice"),
        lambda: InvoiceLine.objects.update(net=Decimal(1)),
        lambda: InvoiceLine.objects.all().delete(),
        lambda: unsaved_copy(InvoiceLine.objects.first()).save(),
        lambda: InvoicePeriod.objects.update(kwh=1),
    ],
)
def test_the_database_refuses_to_change_an_issued_invoice(tamper):
    point(JANUARY)
    bill("2024-01", "2024-02-05")
    with pytest.raises(DatabaseError, match="cannot be changed"), transaction.atomic():
        tamper()


def test_queries_do_not_grow_with_points():
    def queries(count, month):
        for _ in range(count):
            point({f"{month}-28": 100}, start=f"{month}-01", end_date=day(f"{month}-28"))
        with CaptureQueriesContext(connection) as captured:
            bill(month, f"{month}-28")
        return len(captured)

    queries(1, "2024-01")
    assert queries(2, "2024-02") == queries(20, "2024-03")


def test_a_run_in_parts_is_resumed_from_the_database(monkeypatch):
    monkeypatch.setattr(monthly, "CUSTOMERS_PER_PART", 1)
    point(JANUARY), point(JANUARY)
    run = runs.run_for(world.seller(), day("2024-01-01"))
    background.start(run, runs.RunOptions(issue_date=day("2024-02-05")), user=None)
    first, second = run.parts.all()
    for part in (first, first):
        background.work_on_part(part.pk)
    assert background.progress_of(run).percent == 50
    with pytest.raises(Refusal):
        background.start(run, runs.RunOptions(), user=None)
    background.work_on_part(second.pk)
    assert background.progress_of(run).issued == Invoice.objects.count() == 2


def test_estimating_bills_an_unread_point_and_prints_the_method():
    point({"2024-01-31": 620}), point()
    january, february = bill("2024-02", "2024-03-05", estimate=True)
    assert (january.periods.get().basis, february.periods.get().basis, february.periods.get().m3) == (
        "actual",
        "estimated",
        580,
    )
    assert "średnia dobowa z okresu 01.01.2024–31.01.2024" in world.printed(february)
    assert Problem.objects.get().cause == "no_history"


def test_a_second_meter_is_estimated_to_the_day_that_the_first_was_read():
    at = point({"2024-01-31": 310, "2024-02-20": 400})
    Meter.objects.create(serial="Z", point=at, digits=8, installed_on=at.start_date, initial_reading=0)
    read(at, {"2024-01-31": 620})
    assert bill("2024-02", estimate=True)[1].periods.get().m3 == 90 + 400


def test_an_estimate_not_yet_invoiced_gives_way_to_a_real_reading():
    at = point({"2024-01-31": 620})
    bill("2024-02", estimate=True)
    read(at, {"2024-02-27": 700})
    assert bill("2024-02")[1].periods.get().m3 == 80
    assert not Estimate.objects.exists()


def test_a_real_reading_below_an_estimate_corrects_the_estimated_invoice():
    at = point({"2024-01-31": 620})
    bill("2024-02", "2024-03-05", estimate=True)
    read(at, {"2024-03-31": 920})
    *_, march, correction = bill("2024-03", "2024-04-05")
    assert (march.periods.get().m3, correction.periods.get().m3, correction.status) == (155, 145, "issued")
    assert correction.net == Decimal("208.79") - Decimal("835.14")


def test_an_off_cycle_bill_ends_on_any_reading_and_the_month_is_still_paid_once():
    at = point({"2024-01-31": 100, "2024-02-10": 150, "2024-02-29": 300, "2024-03-31": 400})
    on_demand.issue_now(at.customer, lambda: on_demand.off_cycle(at, day("2024-02-10")), day("2024-02-12"))
    invoices = bill("2024-03", "2024-04-05")
    assert [str(each.last_day) for each in invoices] == ["2024-01-31", "2024-02-10", "2024-03-31"]
    assert sum(line.quantity for line in InvoiceLine.objects.filter(kind="subscription")) == 3


def test_a_final_bill_says_so_and_is_the_last():
    point({"2024-01-20": 10}, end_date=day("2024-01-20"))
    (final,) = bill("2024-03", "2024-04-05")
    assert "rozliczenie końcowe" in world.printed(final)
    assert (BilledPeriod.objects.count(), Problem.objects.count()) == (1, 0)


def test_a_charge_goes_on_the_next_invoice_once_and_alone_when_there_is_none():
    at = point({"2024-01-31": 0, "2024-02-29": 0}, end_date=day("2024-02-29"))
    fee = {"customer": at.customer, "point": at, "date": day("2024-01-15"), "name": "Odczyt", "net": Decimal("40.53")}
    Charge.objects.create(**fee)
    assert nets(bill("2024-02", "2024-03-05")) == ["50.59", "10.06"]
    Charge.objects.create(**fee)
    assert nets(bill("2024-03", "2024-04-05")) == nets(bill("2024-04", "2024-05-06")) == ["50.59", "10.06", "40.53"]


@pytest.mark.parametrize(
    ("tariff", "amounts"),
    [
        ("federal-mogul", {"resumption": "247.85", "gas_test": "None", "extra_reading": "40.53"}),
        ("efengaz", {"resumption": "210.00", "extra_reading": "55.00"}),
    ],
)
def test_fees_come_from_the_tariff_or_from_the_operators(tariff, amounts):
    at = point(tariff=tariff, terms={"distribution_tariff": world.operator()})
    assert {code: str(fee.amount) for code, fee in fees_for(at, day("2024-02-01")).items()} == amounts


def test_a_draft_is_replaced_when_only_its_group_has_changed():
    at = world.point({"2024-01-31": 1000})
    world.bill("2024-01")
    at.terms.get().tariff.versions.get().groups.filter(code="G1").update(code="G0")
    assert world.bill("2024-01", "2024-02-05")[0].periods.get().group == "G0"
