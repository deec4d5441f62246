"""A part of a run is planned without its lock, so the facts may change before it is stored."""

import re

import pytest

from billing import runs
from billing.models import Invoice
from billing.runs import monthly
from customers.models import Customer, Reading
from einvoices import checking
from payments.models import LedgerEntry
from tariffs.models import CalorificValue
from tests import world
from tests.world import day, point

pytestmark = pytest.mark.django_db

ISSUE = runs.RunOptions(issue_date=day("2024-02-05"), accept_warnings=True)


def bill_with(meanwhile):
    run = runs.run_for(world.seller(), day("2024-01-01"))
    (part,) = monthly.parts_of(run)
    prepared = monthly.prepare(run, part, ISSUE)
    meanwhile()
    monthly.work_on(run, part, ISSUE, prepared=prepared)
    return Invoice.objects.get()


def xml_of(invoice):
    content = invoice.filing.xml.content
    assert checking.fault_in(content, invoice) is None
    return content.decode()


def test_a_part_whose_facts_stand_is_not_rated_again(monkeypatch):
    point({"2024-01-31": 1000})

    invoice = bill_with(lambda: monkeypatch.setattr(monthly, "plan_month", None))
    assert (invoice.number, str(invoice.net)) == ("FV/ENE/2024/00001", "1449.96")
    assert re.search("<P_1>2024-02-05</P_1><P_2>FV/ENE/2024/00001</P_2>.*<Termin>2024-02-19<", xml_of(invoice))


@pytest.mark.parametrize(
    ("change", "net"),
    [
        (lambda: Reading.objects.update(value=2000), "2889.86"),  # 22 000 kWh × 0.1309 + 10.06
        (lambda: CalorificValue.objects.update(value=36), "1319.06"),  # 10 000 kWh × 0.1309 + 10.06
    ],
)
def test_a_fact_that_changed_meanwhile_reaches_the_invoice(change, net):
    point({"2024-01-31": 1000})
    assert str(bill_with(change).net) == net


def test_a_name_that_changed_meanwhile_reaches_the_xml():
    point({"2024-01-31": 1000})
    assert "<Nazwa>Nowa</Nazwa>" in xml_of(bill_with(lambda: Customer.objects.update(name="Nowa")))


def test_a_point_that_another_run_billed_meanwhile_is_not_billed_again():
    point({"2024-01-31": 1000})
    assert bill_with(lambda: world.bill("2024-01", "2024-02-01")).issue_date == day("2024-02-01")


def test_an_overpayment_that_issuing_brings_forward_reaches_the_xml():
    owner = point({"2024-01-31": 1000}).customer
    LedgerEntry.objects.create(customer=owner, kind="opening", date=day("2024-01-01"), amount=-100)
    assert "<DoZaplaty>1683.45</DoZaplaty>" in xml_of(bill_with(lambda: None))  # 1449.96 × 1.23 − 100
