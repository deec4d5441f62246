"""Each bank's own way of writing, and money that must land once and with the right customer."""

from decimal import Decimal

import pytest

from common.errors import Refusal
from payments import booking
from payments.accounts import account_of
from payments.interest_notes import compensations_of
from payments.models import Payment
from tests import world
from tests.browsing import words
from tests.payments.bank import PAYER, camt, entry, load, mt940, transfer
from tests.world import bill, day, point

pytestmark = pytest.mark.django_db
FIRST, SECOND = "FV/ENE/2024/00001", "FV/ENE/2024/00002"


@pytest.fixture
def two():
    """Customers who each owe 1783.45 zł."""
    owners = [point({"2024-01-31": 1000}).customer for _ in range(2)]
    bill("2024-01", "2024-02-05")
    return owners


def owed(customers):
    return [str(account_of(each.pk, day("2024-12-31")).balance) for each in customers]


def paid(title, amount="83,45", **details):
    return load(mt940(("C", amount, title), **details)).new[0]


@pytest.mark.parametrize(
    ("subfield", "is_found"), [("SWRK 99894711000000000102", True), ("90-001 000000000102", False)]
)
def test_pko_names_the_virtual_account_where_ing_has_an_address(subfield, is_found):
    owner = world.customer(virtual_account="000000000102")
    assert (paid(f"020~20Gaz~63{subfield}").customer == owner) == is_found


@pytest.mark.parametrize(("code", "count"), [("S076{}", 2), ("NTRF{}", 1), ("S076NONREF", 1)])
def test_ings_reference_follows_its_code_and_tells_equal_payments_apart(code, count):
    for reference in ("97201080011", "97201080068", "97201080011"):
        load(mt940(("C", "5,00", "Rata")).replace("NTRFNONREF", code.format(reference)))
    assert Payment.objects.count() == count


def test_the_vat_of_a_split_payment_is_not_paid_a_second_time(two):
    seller = world.seller()
    seller.statement_accounts = vat_account = "93102099920000000000330500"
    seller.save()
    title = f"020~20/VAT/333,49/IDC/5300000001/INV/{FIRST}/TXT/gaz"
    paid(f"{title}~38{PAYER}", "1783,45")
    assert load(mt940(("C", "333,49", f"{title}~38PL{seller.bank_account}"), account=vat_account)).new == []
    assert owed(two) == ["0.00", "1783.45"]


@pytest.mark.parametrize("step", [1, -1])
def test_aliors_braces_keep_its_statements_apart(step):
    parts = [mt940(("C", "5,00", "Nasza")), mt940(("C", "7,00", "Cudza"), account=PAYER)][::step]
    imported = load("".join("{" + part.replace("-\r\n", "-}\r\n") for part in parts))
    assert ([each.title for each in imported.new], len(imported.warnings)) == (["Nasza"], 1)


def test_bank_pocztowy_ends_a_line_at_its_amount_and_has_the_payer_in_31():
    details = f"\r\n<00202402191100231 C\r\n<20Za gaz\r\n<31{PAYER}\r\n<32Firma\r\n<38{world.seller().bank_account}"
    (payment,) = load(mt940(("C", "5,00", details)).replace("CN5,00NTRFNONREF", "C5,00")).new
    assert (payment.amount, payment.sender_account, payment.bank_reference) == (5, PAYER, "202402191100231 C")


@pytest.mark.parametrize("element", ["Rpt", "Ntfctn"])
def test_camt_reports_and_notifications_give_their_booked_entries_once(element):
    statement = camt(entry("7.00", transfer("7.00", "Za gaz")), entry("9.00", status="PDNG"), closing=7)
    early = statement.replace("<Stmt>", f"<{element}>").replace("</Stmt>", f"</{element}>")
    assert [len(load(each).new) for each in (early, statement)] == [1, 0]


@pytest.mark.parametrize(
    "block",
    [
        "<CdtrRefInf><Ref>{}</Ref></CdtrRefInf>",
        "<RfrdDocInf><Nb>{}</Nb></RfrdDocInf>",
        "<CdtrRefInf><Ref>X1</Ref></CdtrRefInf></Strd><Strd><CdtrRefInf><Ref>{}</Ref></CdtrRefInf>",
    ],
)
def test_a_structured_reference_counts_beside_free_text_and_zeros_may_lead_an_amount(two, block):
    text = transfer("83.45", "Za gaz").replace("</RmtInf>", f"<Strd>{block.format(SECOND)}</Strd></RmtInf>")
    load(camt(entry("0000000000000083.45", text), closing="83.45"))
    assert owed(two) == ["1783.45", "1700.00"]


def test_a_reversal_is_not_tied_to_a_payment_by_a_line_number(two):
    load(mt940(("C", "83,45", FIRST, "1"), ("C", "83,45", SECOND, "2")))
    load(mt940(("RC", "83,45", SECOND, "1"), on="240221"))
    assert owed(two) == ["1700.00", "1783.45"]


def test_a_reversal_with_a_title_of_its_own_is_found_by_a_unique_reference(two):
    load(mt940(("C", "83,45", FIRST, "3370500600001401"), ("C", "83,45", SECOND, "3370500600001402")))
    load(mt940(("RC", "83,45", "Storno", "3370500600001402"), on="240221"))
    assert owed(two) == ["1700.00", "1783.45"]


@pytest.mark.parametrize(
    ("title", "is_paid"),
    [
        ("FV/ENE/2024/000021", False),
        ("FV/ENE/2024/000002", False),
        ("FV/ENE/2024/00002 19.02", True),
        ("FV/E NE/20 24/000 02", True),
        ("fv ene 2024 2 1000 zl", True),
    ],
)
def test_only_a_whole_number_names_a_document(two, clerk, title, is_paid):
    paid(title)
    assert owed(two) == ["1783.45", "1700.00" if is_paid else "1783.45"]
    assert ("którego nie ma żaden dokument" in words(clerk.get("/payments/payment/match/"))) != is_paid


@pytest.mark.parametrize(
    ("title", "amount", "left"),
    [
        ("Faktura F 12/2023", "10,00", ["100.00", "190.00", "300.00"]),
        ("za f/2/2023.", "10,00", ["90.00", "200.00", "300.00"]),
        ("F 2/2023/7", "10,00", ["100.00", "200.00", "300.00"]),
        ("F 1/22023", "10,00", ["100.00", "200.00", "300.00"]),
        ("gaz za 11/2023", "10,00", ["100.00", "200.00", "300.00"]),
        ("11/2023", "300,00", ["100.00", "200.00", "0.00"]),
    ],
)
def test_an_opening_debts_whole_number_identifies_its_customer(title, amount, left):
    owners = [world.customer() for _ in range(3)]
    debts = [f"{row},2023-12-01,2023-12-15" for row in ("K1,F 2/2023,100", "K2,F 12/2023,200", "K3,11/2023,300")]
    world.imported("opening_balances", "customer,number,amount,date,due_date", *debts)
    paid(title, amount)
    assert owed(owners) == left


def typed_in():
    world.imported("payments", "code,customer,date,amount", "W1,K1,2024-02-17,83.45")


@pytest.mark.parametrize("is_typed_first", [True, False])
def test_a_likely_twin_waits_for_a_clerk_who_sets_it_aside(two, clerk, is_typed_first):
    for step in (typed_in, lambda: paid(FIRST))[:: 1 if is_typed_first else -1]:
        step()
    assert owed(two)[0] == "1700.00"
    assert "Może powtarzać wpłatę" in words(clerk.get("/payments/payment/match/"))
    clerk.post(f"/payments/payment/{Payment.objects.get(state='unmatched').pk}/assign/", {"duplicate": ""})
    typed_in()
    assert (sorted(Payment.objects.values_list("state", flat=True)), owed(two)[0]) == (
        ["duplicate", "matched"],
        "1700.00",
    )
    load(mt940(("RC", "83,45", FIRST), on="240221"))
    assert (owed(two)[0], world.faults()) == ("1783.45", [])


def test_a_typed_payment_is_the_twin_of_one_line_and_only_of_its_customers(two):
    typed_in()
    load(mt940(("C", "83,45", SECOND), ("C", "83,45", FIRST), ("C", "83,45", FIRST)))
    assert (owed(two), Payment.objects.filter(state="unmatched").count()) == (["1616.55", "1700.00"], 1)


def test_equal_payments_in_statements_that_follow_each_other_are_both_kept():
    line = ("C", "5,00", "Rata", "1")
    assert [len(load(mt940(line, opening=opening)).new) for opening in (100, 105, 100, 105)] == [1, 1, 0, 0]


def test_a_statement_missing_between_two_is_noticed_until_it_comes(clerk):
    def statement(on, opening):
        return load(mt940(("C", "5,00", on), on=on, opening=opening)).warnings

    assert statement("240219", 100) == []
    assert "21.02.2024" in statement("240221", 110)[0]
    assert "brakuje wcześniejszego wyciągu" in words(clerk.get("/payments/statement/"))
    assert statement("240220", 105) == []
    assert "brakuje" not in words(clerk.get("/payments/statement/"))


def test_the_compensations_tier_goes_by_the_amount_after_corrections_but_not_after_payments():
    at = point({"2024-01-31": 4000})
    (invoice,) = bill("2024-01", "2024-02-05")
    paid(FIRST, "7000,00")
    assert (invoice.gross, [each.euro for each in compensations_of(at.customer, day("2024-03-18"))]) == (
        Decimal("7096.68"),
        [70],
    )
    world.read(at, {"2024-01-31": 1000})
    world.correct("2024-02-06")
    booking.undo(Payment.objects.get(), user=None)
    assert [each.euro for each in compensations_of(at.customer, day("2024-03-18"))] == [40]


@pytest.mark.parametrize("on", ["0001-01-01", "9999-12-31"])
def test_a_date_at_the_end_of_time_refuses_the_statement(on):
    with pytest.raises(Refusal, match="ValDt"):
        load(camt(entry("7.00").replace("2024-02-19", on), closing=7))


@pytest.mark.parametrize(
    ("text", "cause"),
    [("<a/>" * 2_600_000, "Podziel"), (":20:\n" * 2_600_000, "Podziel"), (":20:" + "ab\n" * 5000, "wiersz 1")],
    ids=range(3),
)
def test_an_endless_statement_is_refused(text, cause):
    with pytest.raises(Refusal, match=cause):
        load(text)
