"""Index values from a file or a form to the invoice. At 180 zł/MWh, 1000 m³ is 2200 + 10.06 + 33 + 10.23 zł."""

import pytest

from backoffice.month_end import month_end_of
from billing.analysis.comparing import what_if
from common.errors import Refusal
from common.importing.exporter import export_kind
from customers.models import Point
from payments import notices
from tariffs.models import IndexValue, TariffVersion
from tests import world
from tests.browsing import fill, words
from tests.world import day, imported

pytestmark = pytest.mark.django_db
HEAD = "index,date,value"


def january(last=31):
    return imported("index_values", HEAD, *(f"SPOT,2024-01-{each:02},180" for each in range(1, last + 1)))


def step(at):
    steps = month_end_of(at.customer.seller, day("2024-01-01")).steps
    return [(each.state, each.text) for each in steps if each.title == "Wartości indeksów"]


def test_the_invoice_explains_its_price_and_a_restated_value_corrects_it():
    world.point({"2024-01-31": 1000}, tariff="market"), january()
    (invoice,) = world.bill("2024-01", "2024-02-05")
    assert world.nets([invoice]) == ["2253.29"]
    explained = "5 580,00 ÷ 31 = 180,00 zł/MWh. Cena: indeks 180,00 + marża 20,00 = 200,00 zł/MWh"
    assert explained in world.printed(invoice)
    assert "marża 20,00" in invoice.filing.xml.content.decode()
    (effect,) = imported("index_values", HEAD, "spot,2024-01-09,211").effects
    (correction,) = world.correct()
    assert (str(effect.difference), str(correction.net)) == ("11.00", "11.00")  # the mean is 1 zł higher
    assert correction.reason == "Skorygowana wartość indeksu"
    assert world.faults() == []


def test_month_end_has_a_step_only_for_a_seller_who_needs_one():
    fixed, indexed = world.point(), world.point(tariff="market")
    january(last=29)
    assert (step(fixed), step(indexed)) == ([], [("todo", "SPOT: brakujące dni: 2, od 30.01.2024.")])
    outcome = imported("index_values", HEAD, "SPOT,2024-01-30,180", "SPOT,2024-01-31,1800")
    assert "skacze z 180,00 do 1\xa0800,00" in outcome.warnings[0]
    assert step(indexed)[0][0] == "todo"
    IndexValue.objects.update(is_checked=True)
    assert step(indexed)[0][0] == "done"


@pytest.mark.parametrize("months", [("2024-01", "2024-02"), ("01.2024", "luty 2024"), ("01.01.2024", "01.02.2024")])
def test_a_monthly_index_is_read_and_exported_as_months(months):
    imported("index_values", HEAD, *(f"M,{each},150.5" for each in months))
    exported = export_kind("index_values", "csv", as_of=day("2024-03-01")).decode("utf-8-sig")
    assert "2024-02," in exported.replace(";", ",")
    assert imported("index_values", *exported.splitlines()).unchanged == 2
    with pytest.raises(Refusal, match="albo wartości dzienne"):
        imported("index_values", HEAD, "M,2024-01-15,150")


def test_a_gap_and_an_unknown_code_are_warned_of(signed_in):
    world.seller("market"), january(last=3)
    outcome = imported("index_values", HEAD, "SPOT,2024-01-06,180", "SPTO,2024-01-07,180")
    assert [each[:40] for each in outcome.warnings] == [
        "W indeksie SPOT brakuje dni 04.01.2024–05"[:40],
        "Żaden cennik nie używa indeksu SPTO. Spr",
    ]
    assert "04.01.2024–05.01.2024" in words(signed_in("clerk").get("/tariffs/indexvalue/"))


def test_a_typed_jump_must_be_confirmed(signed_in):
    january(last=3)
    client, typed = signed_in("clerk"), {"index": "spot", "date": "04.01.2024", "value": "18"}
    assert "skacze" in words(fill(client, "/tariffs/indexvalue/add/", **typed))
    fill(client, "/tariffs/indexvalue/add/", is_checked="on", **typed)
    assert IndexValue.objects.filter(index="SPOT").count() == 4


def test_what_if_prices_a_fixed_contracts_year_at_the_index():
    world.point({"2024-01-31": 1000}), world.bill("2024-01", "2024-02-05"), world.seller("market"), january()
    (result,) = what_if(Point.objects.all(), TariffVersion.objects.get(tariff__code="market"))
    assert (str(result.billed), str(result.other)) == ("1449.96", "2253.29")


def test_a_tariff_notice_gives_the_formula_and_the_charges():
    at = world.point(tariff="market")
    notices.notify_of_tariff(TariffVersion.objects.get(), [at.customer_id], day("2024-01-05"), user=None)
    text = at.customer.letters.get().html
    assert "indeksu SPOT (arytmetyczna) powiększona o marżę 20,00 zł/MWh" in text
    assert "0,33 zł za dzień" in text


def test_the_trial_bill_of_a_sale_and_of_a_distribution_tariff(signed_in):
    world.seller("market"), world.operator()
    client, typed = (
        signed_in("viewer"),
        "trial-month=01.2024&trial-m3=1000&trial-factor=11&trial-capacity=100&trial-price_kind=exempt",
    )
    for code, more, gross in (("market", "&trial-index_value=180", "2 771,55"), ("osd", "", "455,10")):
        version = TariffVersion.objects.get(tariff__code=code)
        address = f"/tariffs/tariffversion/{version.pk}/change/?{typed}&trial-group={version.groups.first().code}{more}"
        assert f"{gross} zł" in words(client.get(address))


def test_nitrogen_rich_gas_has_its_own_name_limits_and_excise():
    at = world.point({"2024-01-31": 1000}, gas="Lw", terms={"price_kind": "heating"})
    (held,) = world.bill("2024-01", accept_warnings=False)
    assert held.status == "held"  # 39.6 MJ/m³ is gas E's
    imported("calorific_values", "area,month,value,unit", "A,2024-01,32.4,MJ/m3", "A,2023-12,32.4,MJ/m3")
    (invoice,) = world.bill("2024-01", "2024-02-05", accept_warnings=False)
    assert (invoice.status, invoice.periods.get().kwh) == ("issued", 9000)
    assert f"Gaz ziemny {at.gas}" in world.printed(invoice)
    assert b"37.26" in export_kind("excise_register", "json", as_of=day("2024-03-01"))
