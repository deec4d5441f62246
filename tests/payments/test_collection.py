from decimal import Decimal

import pytest

from billing.models import Charge
from common.errors import Refusal
from complaints import cases
from complaints.models import Complaint
from letters.writing import pdf_of
from payments import collecting, notices
from payments.collecting import Arrears
from payments.models import Notice
from tariffs.versions import copy_version
from tests import world
from tests.payments.test_ledger import pay
from tests.world import bill, day, point, read

pytestmark = pytest.mark.django_db


def in_arrears(**details):
    """A point whose invoice fell due on 19 February."""
    at = point({"2024-01-31": 1000}, **details)
    bill("2024-01", "2024-02-05")
    return at


def warned(at, received="2024-03-04"):
    collecting.record_receipt(collecting.warn(at.customer, day("2024-03-01"), user=None), day(received))
    return at


def obstacle(at, on):
    return Arrears(at.customer, day(on)).why_not_suspend()


def order(at, user, on="2024-03-25", ground="arrears", findings=""):
    return collecting.order_suspension(at, ground, findings, day(on), user=user)


def test_a_reminder_needs_an_overdue_debt_and_a_weeks_pause():
    owner = in_arrears().customer
    with pytest.raises(Refusal):
        collecting.remind(owner, day("2024-02-19"), user=None)
    assert "FV/ENE/2024/00001 05.02.2024 19.02.2024 1 1 783,45" in world.text_of(
        pdf_of(collecting.remind(owner, day("2024-02-20"), user=None).letter)
    )
    assert [bool(Arrears(owner, day(on)).why_not_remind()) for on in ("2024-02-26", "2024-02-27")] == [True, False]


def test_suspension_for_arrears_needs_thirty_days_overdue():
    at = warned(in_arrears())
    assert ("30 dni" in obstacle(at, "2024-03-19"), obstacle(at, "2024-03-20")) == (True, "")


def test_it_also_needs_a_warning_and_fourteen_days_from_its_receipt():
    at = in_arrears()
    assert "powiadomienie" in obstacle(at, "2024-06-01")
    warning = collecting.warn(at.customer, day("2024-03-01"), user=None)
    assert "doręcz" in obstacle(at, "2024-06-01")
    collecting.record_receipt(warning, day("2024-03-16"))  # the 14th day is Holy Saturday
    assert ("02.04.2024" in obstacle(at, "2024-04-02"), obstacle(at, "2024-04-03")) == (True, "")


def test_a_seller_may_do_without_the_warning():
    world.seller(warns_before_suspension=False)
    assert obstacle(in_arrears(), "2024-03-20") == ""


def test_an_open_complaint_about_the_debt_stays_the_suspension():
    at = warned(in_arrears())
    case = cases.open_case(
        Complaint(customer=at.customer, invoice=at.customer.invoices.get(), subject="x", received_on=day("2024-03-10")),
        user=None,
    )
    assert "reklamacj" in obstacle(at, "2024-03-25")
    cases.answer(case, on=day("2024-03-20"), outcome="rejected", text="x", user=None)
    assert obstacle(at, "2024-03-25") == ""


def test_nobody_is_suspended_without_a_supervisor(clerk, supervisor):
    at = warned(in_arrears())
    for user in (None, clerk.user):
        with pytest.raises(Refusal, match="kierownik"):
            order(at, user)
    assert "co najmniej 30 dni" in world.text_of(pdf_of(order(at, supervisor.user).letter))


@pytest.mark.parametrize("ground", ["danger", "illegal_use"])
def test_danger_and_illegal_use_need_findings_but_no_debt(supervisor, ground):
    at = point()
    with pytest.raises(Refusal):
        order(at, supervisor.user, ground=ground)
    assert order(at, supervisor.user, ground=ground, findings="Protokół 1").ground == ground


def test_an_order_lapses_when_the_debt_is_paid_first(supervisor):
    at = warned(in_arrears())
    suspension = order(at, supervisor.user)
    pay(at.customer, "2024-03-26", "1783.45")
    with pytest.raises(Refusal, match="Wycofaj"):
        collecting.record_suspended(suspension, day("2024-03-27"))


@pytest.mark.parametrize(
    ("tariff", "fees"), [("energomedia", []), ("federal-mogul", ["247.85"]), ("efengaz", ["199.00"])]
)
def test_supply_resumes_once_the_debt_is_paid_with_the_tariffs_fee(supervisor, tariff, fees):
    at = warned(in_arrears(tariff=tariff))
    suspension = order(at, supervisor.user)
    collecting.record_suspended(suspension, day("2024-03-27"))
    with pytest.raises(Refusal, match="do zapłaty"):
        collecting.resume(suspension, day("2024-05-06"), user=None)
    pay(at.customer, "2024-05-06", 9999)
    collecting.resume(suspension, day("2024-05-06"), fee=Decimal(199), user=None)
    assert [str(each.net) for each in Charge.objects.all()] == fees


def test_the_subscription_runs_on_while_supply_is_suspended(supervisor):
    at = warned(in_arrears(tariff="efengaz"))
    collecting.record_suspended(order(at, supervisor.user), day("2024-03-27"))
    read(at, {"2024-04-30": 1000})
    assert bill("2024-04", "2024-05-06")[-1].net == Decimal("30.00")


def told(tariff):
    at, _ended = point(tariff=tariff), point(tariff=tariff, end_date=day("2024-06-30"))
    version = copy_version(at.terms.get().tariff.versions.get(), name="Nowy cennik", valid_from=day("2024-07-01"))
    everyone = list(world.Customer.objects.values_list("pk", flat=True))
    assert [notices.notify_of_tariff(version, everyone, day("2024-06-03"), user=None) for _ in range(2)] == [1, 0]
    collecting.record_receipt(notice := Notice.objects.get(), day("2024-06-05"))
    return at, notice


def test_a_tariff_letter_lists_only_the_rates_that_the_tariff_has():
    text = world.text_of(pdf_of(told("efengaz")[1].letter))
    assert "w punkcie poboru P1" in text
    assert "WS 13,648 14,010 10,00 WR 13,648 14,010 100,00" in text


def test_an_efengaz_customer_may_give_notice_within_14_days_to_the_end_of_the_next_month():
    at, notice = told("efengaz")
    assert "w ciągu 14 dni od otrzymania tego pisma (pkt 8.2 taryfy)" in world.text_of(pdf_of(notice.letter))
    with pytest.raises(Refusal, match="19.06.2024"):
        notices.terminate(notice, day("2024-06-20"))
    notices.terminate(notice, day("2024-06-19"))
    at.refresh_from_db()
    assert at.end_date == day("2024-07-31")


def test_a_tariff_without_that_right_is_notified_without_it():
    _at, notice = told("energomedia")
    assert "wypowiedzieć" not in world.text_of(pdf_of(notice.letter))
    with pytest.raises(Refusal):
        notices.terminate(notice, day("2024-06-06"))


def test_the_yearly_notice_waits_for_the_whole_year_and_shares_its_last_period_by_days():
    at = point({"2024-12-21": 1000}, start="2024-12-01")
    bill("2024-12", "2025-01-02")
    assert notices.notify_of_use(2024, [at.customer_id], day("2025-01-15"), user=None) == 0
    read(at, {"2025-01-10": 1200})
    bill("2025-01", "2025-02-03")
    assert [notices.notify_of_use(2024, [at.customer_id], day("2025-02-15"), user=None) for _ in range(2)] == [1, 0]
    assert "12 100 kWh" in world.text_of(pdf_of(Notice.objects.get().letter))
