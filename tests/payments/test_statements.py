from decimal import Decimal
from itertools import product

import pytest

from common.errors import Refusal
from payments import booking, matching
from payments.accounts import account_of
from payments.models import LedgerEntry, Payment, Statement
from tests import world
from tests.browsing import fill, words
from tests.installation import SHARED
from tests.payments.bank import PAYER, camt, entry, load, mt940, transfer
from tests.world import bill, day, point

pytestmark = pytest.mark.django_db
needs_samples = pytest.mark.skipif(not (SHARED / "bank").is_dir(), reason="the banks' sample files are not here")
MBANK = "29114010810000267002001002"


def sample(name):
    return load((SHARED / "bank" / name).read_bytes())


def left(customer):
    return [str(debt.left) for debt in account_of(customer.pk, day("2024-12-31")).debts]


@pytest.fixture
def owing():
    """A customer with two invoices of 1783.45 zł."""
    owner = point({"2023-12-31": 1000, "2024-01-31": 2000}, start="2023-12-01").customer
    bill("2023-12", "2024-01-05"), bill("2024-01", "2024-02-05")
    return owner


@needs_samples
@pytest.mark.parametrize("order", list(product(["mt940", "mt942"], repeat=3)))
def test_mbanks_daily_and_intraday_files_give_three_payments_in_any_order(order):
    world.seller(bank_account=MBANK)
    owner = world.customer(virtual_account="000000000002")
    assert [sample(f"mbank_collect_{name}.sta").warnings for name in order] == [[]] * 3
    assert list(Payment.objects.order_by("pk").values_list("amount", "customer", "title")) == [
        (Decimal("0.01"), key, "PRZELEW SRODKOW") for key in (None, owner.pk, None)
    ]


@needs_samples
def test_a_statement_whose_balances_do_not_add_up_is_imported_and_flagged():
    world.seller(bank_account=MBANK)
    imported = sample("mbank_collect_wrapped_tnr.sta")
    assert [each.bank_reference for each in imported.new] == ["179301073837502.000001", "179301073844398.000001"]
    assert Statement.objects.get().discrepancy == Decimal("770.71")  # 860.17 − 0.46 − 89.00
    assert "770,71" in imported.warnings[0]


@needs_samples
def test_bphs_statement_is_taken_from_a_file_of_several_accounts():
    world.seller(statement_accounts="BPHKPLPK/320000546101")
    imported = sample("cmxl_mixed_with_bph.sta")
    assert sorted(each.amount for each in imported.new) == [40, 20000]
    assert imported.new[0].title.endswith("FAKTURA 333/2003.")
    assert imported.new[0].sender.startswith("HUTA SZKLA TOPIC")
    assert all("nie należy" in warning for warning in imported.warnings)


@pytest.mark.parametrize(
    ("details", "encoding"),
    [
        (f"020~00152\r\n~20Zapłata FV/E~21NE/2024/00002\r\n~22\xa0~32Żółć i G~33ęś\r\n~38PL{PAYER}", "cp852"),
        (f"076\r\n:86:076~00COCGPRZELEW~20Zapłata FV/ENE/2024/00002~32Żółć i Gęś~38PL{PAYER}", "cp852"),
        *(
            (f"020{mark}00X{mark}20Zapłata FV/ENE/2024/00002{mark}32Żółć i Gęś{mark}38{PAYER}", "cp1250")
            for mark in "?<>^"
        ),
        (
            f"911 TRANSAKCJA; Z RA\r\nCH.: {PAYER}; OD: Żółć i Gęś; TYT.: Zapłata FV/ENE/20\r\n24/00002; TNR: 1.1",
            "iso-8859-2",
        ),
    ],
)
def test_each_dialect_gives_title_name_and_account_and_pays_the_named_invoice(owing, details, encoding):
    (payment,) = load(mt940(("C", "1783,45", details)), encoding).new
    assert (payment.title, payment.sender, payment.sender_account) == ("Zapłata FV/ENE/2024/00002", "Żółć i Gęś", PAYER)
    assert left(owing) == ["1783.45", "0.00"]


def test_two_identical_lines_stay_two_and_overlapping_statements_add_only_what_is_new():
    line = ("C", "5,00", "Wpłata")
    assert [len(load(mt940(*[line] * count)).new) for count in (2, 2, 1, 3)] == [2, 0, 0, 1]


def test_like_payments_with_different_numbers_from_the_bank_are_different():
    assert [len(load(mt940(("C", "5,00", "Wpłata", number))).new) for number in ("A", "B", "A")] == [1, 1, 0]


def test_camt_keeps_both_dates_splits_batches_and_knows_what_mt940_already_gave(owing):
    load(mt940(("C", "7,00", f"020~20Za gaz~38{PAYER}", "M1")))
    entries = [
        entry("12.00", transfer("7.00", "Za gaz"), transfer("5.00", "FV ENE 2024 1")),
        entry("9.00", status="PDNG"),
    ]
    imported = load(camt(*entries, closing="12.00"))
    assert [(each.amount, str(each.date), str(each.booked_on), each.customer) for each in imported.new] == [
        (5, "2024-02-19", "2024-02-20", owing)
    ]
    assert imported.warnings == []


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: text.replace("CN5,00", "CN"), "wiersz 5: Nie da się odczytać"),
        (lambda text: text.replace("CN5,00", "CN5.00"), "wiersz 5"),
        (lambda text: text.replace("CN5,00", "CN5O,00"), "wiersz 5"),
        (lambda text: text.replace("CN5,00", "CN5,0,0"), "wiersz 5"),
        (lambda text: text.replace(":61:240219", ":61:241319"), "wiersz 5"),
        (lambda text: text.replace(":61:", ":6l:"), "wiersz 6"),
        (lambda text: text.replace("PLN105,00", "PLN"), "wiersz 7"),
        (lambda text: text.partition(":62F")[0], "ucięty"),
        (lambda text: text.replace("PLN", "EUR"), "EUR"),
        (lambda text: text.replace(world.seller().bank_account, PAYER), f"wiersz 1: .*{PAYER}"),
        (lambda text: "code,amount", "to nie jest wyciąg"),
        (lambda text: camt(entry(""), closing=0), "wiersz 4: .*Amt"),
        (lambda text: camt(entry("1", transfer("1", "a"), transfer("1", "b")), closing=0), "nie sumują"),
        (lambda text: camt(closing=0)[:-5], "XML"),
    ],
)
def test_a_statement_that_cannot_be_read_is_refused_with_its_place_and_cause(spoil, cause):
    with pytest.raises(Refusal, match=cause):
        load(spoil(mt940(("C", "5,00", "Wpłata"))))
    assert not Payment.objects.exists()


def test_the_sellers_own_spending_is_skipped():
    assert load(mt940(("D", "5,00", "Prowizja"), ("RD", "5,00", "Zwrot prowizji"))).outgoing == 2
    assert not Payment.objects.exists()


@pytest.mark.parametrize("order", [("C", "RC"), ("RC", "C")])
def test_a_reversal_undoes_its_payment_whichever_comes_first(owing, order):
    for mark in (*order, *order):
        load(mt940((mark, "50,00", "FV/ENE/2024/00001")))
    assert (left(owing), [each.state for each in Payment.objects.all()]) == (["1783.45"] * 2, ["reversed"] * 2)


def test_the_virtual_account_outranks_the_title_and_is_printed_on_the_invoice():
    world.seller(virtual_account_prefix="114010811234")
    first, second = (point({"2024-01-31": 1000}).customer for _ in range(2))
    invoice = bill("2024-01", "2024-02-05")[1]
    assert second.payment_account[2:] == f"114010811234{second.account_digits}"
    assert second.payment_account in world.printed(invoice).replace(" ", "")
    load(camt(entry("1.00", transfer("1.00", "FV/ENE/2024/00001", into=second.payment_account)), closing=1))
    assert (left(first), left(second)) == (["1783.45"], ["1782.45"])


def test_a_known_sender_is_matched_and_pays_the_oldest_debt_first(owing):
    assert load(mt940(("C", "1,00", f"020~20Gaz~38{PAYER}"))).new[0].state == "unmatched"
    load(mt940(("C", "2,00", f"020~20FV/ENE/2024/00002~38{PAYER}")))
    load(mt940(("C", "1800,00", f"020~20Gaz~38{PAYER}")))
    assert left(owing) == ["0.00", "1764.90"]


def test_several_invoices_in_one_title_are_paid_in_turn_but_two_customers_wait(owing):
    load(mt940(("C", "2000,00", "fv/ene/2024/00002, FV/ENE/2024/00001 19.02")))
    assert left(owing) == ["1566.90", "0.00"]
    point({"2024-01-31": 1000})
    bill("2024-01", "2024-02-05")
    assert load(mt940(("C", "9,00", "FV/ENE/2024/00001 FV/ENE/2024/00003"))).new[0].state == "unmatched"


def test_what_is_left_gets_suggestions_and_can_be_split_and_undone(owing, clerk):
    other = world.customer(name="Inna")
    (payment,) = load(mt940(("C", "1783,45", "020~20Za gaz~32ZOLC I GES UL. LAKOWA"))).new
    (best,) = matching.suggestions_for([payment])[payment.pk]
    assert (best.customer, best.debt.number) == (owing, "FV/ENE/2024/00001")
    address = f"/payments/payment/{payment.pk}"
    assert "muszą dać" in words(fill(clerk, f"{address}/split/", whose0="K1", amount0="5"))
    fill(clerk, f"{address}/split/", whose0="fv/ene/2024/00002", amount0="1000", whose1=other.nip)
    assert (left(owing), account_of(other.pk, day("2024-12-31")).credit) == (["1783.45", "783.45"], Decimal("783.45"))
    with pytest.raises(Refusal):
        booking.book(payment, [booking.Part(owing.pk, payment.amount)], user=None)
    clerk.post(f"{address}/undo/")
    assert (left(owing), Payment.objects.get().customer, LedgerEntry.objects.filter(payment=payment).count()) == (
        ["1783.45"] * 2,
        None,
        4,
    )


def test_a_no_break_space_in_a_statement_is_a_space():
    text = mt940(("C", "10,00", "911 TRANSAKCJA COLLECT; OD: FIRMA; TYT.: ZA GAZ; TNR: 1"))
    load(text.replace(" ", "\xa0").encode())
    assert Payment.objects.get().title == "ZA GAZ"
