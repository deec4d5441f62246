import contextlib
import io
import json
from decimal import Decimal

import openpyxl
import pytest
from django.db import DatabaseError, transaction
from django.db.models import Sum
from hypothesis import given, settings
from hypothesis import strategies as st

from billing.models import DebitNote, Invoice
from billing.runs import on_demand
from common.days import DAY, Period, add_months, month_end
from common.errors import Refusal
from common.importing.importer import import_file
from letters.writing import pdf_of
from payments import account_letters, booking, interest_notes, posting
from payments.accounts import account_of
from payments.models import EuroRate, InterestRate, LedgerEntry, Payment
from reports.registers import REGISTERS
from tariffs.models import Seller
from tests import world
from tests.billing.test_histories import undone_afterwards
from tests.browsing import words
from tests.payments.bank import load, mt940
from tests.world import bill, correct, day, point, read

pytestmark = pytest.mark.django_db


def pay(customer, on, amount, title=""):
    import_file(
        "payments",
        f"code,customer,date,amount,title\nW{Payment.objects.count()},{customer.code},{on},{amount},{title}".encode(),
        name="w",
    )


def owing(amount, due, **details):
    customer = world.customer(**details)
    import_file(
        "opening_balances",
        f"customer,number,date,amount,due_date\n{customer.code},STARA/1,{due},{amount},{due}".encode(),
        name="o",
    )
    return customer


def interest(customer, as_of):
    return [str(each.interest) for each in interest_notes.accrued_of(customer, day(as_of)).stretches]


def test_the_database_refuses_to_rewrite_the_ledger():
    owing(5, "2024-01-15")
    for tamper in (lambda: LedgerEntry.objects.update(amount=Decimal(1)), lambda: LedgerEntry.objects.all().delete()):
        with pytest.raises(DatabaseError), transaction.atomic():
            tamper()


def test_a_booked_payment_cannot_be_changed_by_a_file():
    pay(world.customer(), "2024-01-01", 5)
    with pytest.raises(Refusal, match="kolumna amount"):
        import_file("payments", b"code,customer,date,amount\nW0,K1,2024-01-01,6", name="w")


@pytest.mark.parametrize("tariff", ["energomedia", "federal-mogul", "efengaz"])
def test_an_overpayment_lowers_the_next_invoices_until_it_is_used_up(tariff):
    owner = point({"2024-01-31": 0, "2024-02-29": 0, "2024-03-31": 0}, tariff=tariff).customer
    (january,) = bill("2024-01", "2024-02-05")
    pay(owner, "2024-02-10", january.gross * 2 + 1)
    _, february, march = bill("2024-03", "2024-04-05")
    assert (february.to_pay, march.to_pay, march.gross) == (0, january.gross - 1, january.gross)


def test_a_customer_who_wants_overpayments_back_gets_them_back():
    owner = point({"2024-01-31": 0}, of=world.customer(refund_overpayments=True)).customer
    pay(owner, "2024-01-10", 100)
    with pytest.raises(Refusal):
        posting.refund(owner, Decimal("100.01"), on=day("2024-01-11"), title="", user=None)
    posting.refund(owner, Decimal(60), on=day("2024-01-11"), title="", user=None)
    assert bill("2024-01", "2024-02-05")[0].to_pay == Decimal("12.37")


@pytest.mark.parametrize("tariff", ["energomedia", "federal-mogul", "efengaz"])
def test_an_unpaid_forecast_is_added_once_to_the_next_amount_to_pay_outside_vat(tariff):
    at = point({"2024-01-31": 100, "2024-02-29": 100}, tariff=tariff)
    forecast = on_demand.issue_now(
        at.customer, lambda: on_demand.forecast(at, day("2024-01-31"), m3=100), day("2024-01-02")
    )[0].invoice
    pay(at.customer, "2024-01-10", forecast.gross - 30)
    settlement = bill("2024-01", "2024-02-05")[-1]
    assert (settlement.gross, settlement.to_pay) == (0, 30)
    assert "Niedopłata z FP/" in world.printed(settlement)
    later = bill("2024-02", "2024-03-05")[-1]
    assert later.to_pay == later.gross


def test_a_partly_paid_invoice_is_carried_but_a_wholly_unpaid_one_stays_a_debt():
    partly, _not_at_all = (point({"2024-01-31": 1000, "2024-02-29": 2000}).customer for _ in range(2))
    bill("2024-01", "2024-02-05")
    pay(partly, "2024-02-10", "1783.00")
    assert [str(each.to_pay) for each in bill("2024-02", "2024-03-05")[2:]] == ["1783.90", "1783.45"]


def test_a_correction_down_of_a_paid_invoice_is_an_overpayment():
    at = point({"2024-01-31": 1000, "2024-02-29": 1900})
    bill("2024-01", "2024-02-05")
    pay(at.customer, "2024-02-10", "1783.45")
    read(at, {"2024-01-31": 900})
    correct("2024-02-20")
    assert bill("2024-02", "2024-03-05")[-1].to_pay == Decimal("1606.34")


def test_interest_is_rounded_for_each_stretch_of_one_rate():
    customer = owing(10000, "2026-01-15")
    pay(customer, "2026-10-15", 10000)
    assert interest(customer, "2026-12-01") == ["636.71", "403.08"]


def test_half_years_with_the_same_rate_are_one_stretch_and_a_part_payment_begins_another():
    customer = owing(3650, "2024-06-20")
    pay(customer, "2024-07-10", 2650)
    assert interest(customer, "2024-07-20") == ["31.50", "4.32"]  # 3650 × 15.75% × 20/365; 1000 × 15.75% × 10/365


def test_a_public_health_provider_pays_two_points_less_since_2020():
    assert interest(owing(36500, "2019-12-30", public_health=True), "2020-01-02") == [
        "28.50"
    ]  # 9.5% on both sides of New Year


def test_what_a_correction_takes_off_bears_no_interest():
    at = point({"2024-01-31": 1000})
    bill("2024-01", "2024-02-05")
    read(at, {"2024-01-31": 0})
    correct("2024-06-03")
    assert interest(at.customer, "2024-06-03") == ["0.56"]  # 12.37 × 15.75% × 105/365


def test_a_half_year_without_a_rate_is_reported_and_never_carried_forward():
    customer = owing(100, "2026-06-01")
    InterestRate.objects.filter(valid_from=day("2026-07-01")).delete()
    (row,) = json.loads(world.command("export_data", "balances", "--as-of", "2026-07-02")[0])
    assert (row["balance"], row["interest"], "01.07.2026" in row["note"]) == ("100.00", None, True)
    with pytest.raises(Refusal, match="01.07.2026"):
        interest_notes.issue_interest_note(customer, day("2026-07-02"), paid_only=False, user=None)


def test_an_interest_note_shows_its_working_charges_each_day_once_and_bears_no_interest():
    customer = owing(3650, "2024-01-10")
    note = interest_notes.issue_interest_note(customer, day("2024-01-20"), paid_only=False, user=None)
    assert "STARA/1 10.01.2024 11.01.2024–20.01.2024 10 3 650,00 15,75% 15,75" in world.text_of(pdf_of(note.letter))
    pay(customer, "2024-01-22", 3650)
    assert (note.number, interest(customer, "2024-12-31")) == ("NO/ENE/2024/00001", ["3.15"])
    posting.reverse(LedgerEntry.objects.get(kind="interest_note"), on=day("2024-02-01"), title="Pomyłka", user=None)
    assert interest(customer, "2024-12-31") == ["18.90"]


@pytest.mark.parametrize(
    ("debt", "amount"), [("5000", "172.00"), ("5000.01", "301.00"), ("49999.99", "301.00"), ("50000", "430.00")]
)
def test_recovery_compensation_follows_the_debt_at_last_months_closing_rate(debt, amount):
    customer, on = owing(debt, "2024-04-15"), day("2024-05-01")
    debts = {LedgerEntry.objects.get().pk}
    with pytest.raises(Refusal, match="29.03.2024"):  # the 30th and 31st were Easter weekend
        interest_notes.issue_compensation(customer, debts, on, user=None)
    EuroRate.objects.create(date=day("2024-03-29"), rate=Decimal("4.3"))
    assert interest_notes.issue_compensation(customer, debts, on, user=None).amount == Decimal(amount)
    assert interest_notes.compensations_of(customer, on) == []


def test_the_statement_of_account_and_the_confirmation_give_the_balance():
    customer, today = owing(100, "2023-12-15"), day("2024-03-01")
    pay(customer, "2024-01-10", 30)
    statement = account_letters.statement_of_account(customer, Period.month(day("2024-01-01")), today, user=None)
    assert "początek okresu 100,00 10.01.2024 Wpłata -30,00 70,00 Saldo na 31.01.2024 70,00" in world.text_of(
        pdf_of(statement)
    )
    assert "100,00 zł na nasze dobro" in world.text_of(
        pdf_of(account_letters.balance_confirmation(customer, day("2023-12-31"), today, user=None))
    )


ACTIONS = st.tuples(
    st.sampled_from(
        ["bill", "bill", "pay", "pay", "bank", "reversal", "undo", "move", "fix", "refund", "write_off", "interest"]
    ),
    st.integers(0, 1),
    st.integers(1, 900),
)


@settings(max_examples=20)
@given(st.lists(ACTIONS, min_size=4, max_size=14))
def test_every_balance_is_documents_minus_payments_after_any_actions(actions):
    with undone_afterwards():
        points, month, dials = [point(), point()], day("2024-01-01"), [0, 0]
        given_back = [Decimal(0), Decimal(0)]  # refunds less write-offs
        for action, who, size in actions:
            at, today, amount = points[who], month + 3 * DAY, Decimal(size) * Decimal("1.37")
            last = Payment.objects.filter(amount__gt=0).last()
            with contextlib.suppress(Refusal):
                if action == "bill":
                    for place, each in enumerate(points):
                        dials[place] += size
                        read(each, {str(month_end(month)): dials[place]})
                    bill(f"{month:%Y-%m}", str(month := add_months(month, 1)))
                elif action == "pay":
                    pay(at.customer, today, amount, f"FV/ENE/2024/{size % 4:05}")
                elif action in ("bank", "reversal"):
                    load(
                        mt940(
                            ("C" if action == "bank" else "RC", "77,00", f"FV/ENE/2024/{who + 1:05}"),
                            on=f"{today:%y%m%d}",
                        )
                    )
                elif action in ("undo", "move") and last:
                    booking.undo(last, user=None)
                    if action == "move":
                        booking.book(last, [booking.Part(at.customer_id, last.amount)], user=None)
                elif action == "fix" and dials[who]:
                    dials[who] += size
                    read(at, {str(month - DAY): dials[who]})
                    correct(str(today))
                elif action == "refund":
                    given_back[who] += posting.refund(at.customer, amount, on=today, title="", user=None).amount
                elif action == "write_off" and (debt := at.customer.ledger.filter(amount__gt=0).first()):
                    given_back[who] += posting.write_off(debt, amount, on=today, title="", user=None).amount
                elif action == "interest":
                    interest_notes.issue_interest_note(at.customer, today, paid_only=False, user=None)
        for at, adjustment in zip(points, given_back, strict=True):
            documents = sum(each.gross for each in Invoice.objects.filter(customer=at.customer, status="issued"))
            documents += sum(each.amount for each in DebitNote.objects.filter(customer=at.customer))
            payments = sum(each.amount for each in Payment.objects.filter(customer=at.customer, state="matched"))
            account = account_of(at.customer_id, day("2026-01-01"))
            assert (
                account.balance
                == documents - payments + adjustment
                == at.customer.ledger.aggregate(sum=Sum("amount", default=0))["sum"]
            )
            assert not (account.credit and account.open_debts)
        everything = Period(day("2024-01-01"), day("2026-01-01"))
        for register in REGISTERS.values():
            assert sum(
                row[register.tied] for row in register.records(Seller.objects.all(), everything)
            ) == register.in_ledger(Seller.objects.all(), everything)


def rows(kind, *names):
    return [
        [row[name] for name in names]
        for row in json.loads(world.command("export_data", kind, "--as-of", "2024-06-30")[0])
    ]


def test_excise_is_on_statutory_gigajoules_of_heating_gas_in_the_month_of_the_payment_term():
    mixed = point({"2024-01-31": 1000}, terms={"heating_share": 30, "exemption_ground": "art. 31b ust. 1"})
    bill("2024-01", "2024-02-20")
    read(mixed, {"2024-01-31": 900})
    correct("2024-04-02")
    assert rows("excise_register", "month", "m3", "gj", "taxed", "ground", "excise", "cn") == [
        ["2024-03", 300, "9.3", True, "", "12.83", "2711 21 00"],
        ["2024-03", 700, "21.7", False, "art. 31b ust. 1", "0.00", "2711 21 00"],
        ["2024-04", -30, "-0.93", True, "", "-1.28", "2711 21 00"],
        ["2024-04", -70, "-2.17", False, "art. 31b ust. 1", "0.00", "2711 21 00"],
    ]


def test_the_other_registers_give_vat_by_issue_month_debt_by_age_and_sales_by_group(clerk):
    point({"2024-01-31": 1000}, of=world.customer(name="=1+1")), point({"2024-01-31": 1000}, capacity=200)
    bill("2024-01", "2024-02-05")
    assert rows("vat_register", "month", "vat_rate", "net", "vat")[0] == ["2024-02", "23", "1449.96", "333.49"]
    assert rows("aged_debt", "days_61_90", "days_91_180", "balance")[0] == ["0.00", "1783.45", "1783.45"]
    assert rows("sales_by_group", "group", "kwh", "amount") == [
        ["G1", 11000, "1449.96"],
        ["G2", 11000, "1632.55"],
        ["VAT", 0, "708.98"],
    ]
    for kind in REGISTERS:
        query = {"register": kind, "seller": world.seller().pk, "month": "02.2024"}
        assert "Zgodny z rozrachunkami: 3 791,49 zł" in words(clerk.get("/payments/ledgerentry/registers/", query))
        sheet = openpyxl.load_workbook(
            io.BytesIO(clerk.get("/payments/ledgerentry/registers/", {**query, "format": "xlsx"}).content)
        ).active
        assert "f" not in {cell.data_type for row in sheet.iter_rows() for cell in row}
