from decimal import Decimal

import pytest
from django.core.management import CommandError

from common.errors import Refusal
from tariffs.files import BUILT_IN, read_tariff
from tariffs.models import TariffGroup, TariffVersion
from tariffs.wage_table import items_from_wage
from tests import world

SAMPLE = """code = "sample"
kind = "sale"
name = "Cennik Łódź"
valid_from = 2026-01-01
[rules]
calorific_month = "standard"
[[groups]]
code = "W-2"
capacity_up_to = 110
subscription = 5.00
prices = { exempt = 24.100, heating = 24.490 }
"""


@pytest.mark.parametrize(
    "saved",
    [SAMPLE.encode("utf-8-sig"), SAMPLE.encode("utf-16"), SAMPLE.replace("\n", "\r\n").encode("cp1250")],
    ids=range(3),
)
def test_numbers_are_exact_however_the_file_was_saved(saved):
    file = read_tariff(saved, name="t.toml")
    assert (file.version.name, file.groups[0].price_heating) == ("Cennik Łódź", Decimal("24.49"))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("capacity_up_to", "capacity_upto", r"groups\[1\].capacity_upto: Nieznany klucz. Oczekiwano: capacity_up_to"),
        ("heating", "cooking", "prices.cooking: Nieznany"),
        ('"standard"', '"next"', "rules.calorific_month: Oczekiwano: standard, previous"),
        ("[rules]", "[rules]\novercharge_limit_years = 1", "rules.overcharge_limit_years: .* 2"),
        ("5.00", "5,00", "line 10"),
        ("5.00", '"5.00"', "subscription: Oczekiwano: liczby"),
        ("5.00", "nan", "subscription: Oczekiwano: liczby"),
        ("5.00", "-1", "subscription"),
        ("110", "110.5", "całkowitej"),
        ("subscription = 5.00", "", "abonamentu"),
        ("2026-01-01", "2026-01-01\nvalid_to = 2025-01-01", "valid_to"),
        ('name = "Cennik Łódź"', "", "name: Ten klucz jest wymagany"),
        ("[[groups]]", "[groups]", r"\[\[groups\]\]"),
    ],
)
def test_a_fault_is_named_by_file_key_and_cause(old, new, cause):
    with pytest.raises(Refusal, match=f"t.toml: .*{cause}"):
        read_tariff(SAMPLE.replace(old, new).encode(), name="t.toml")


@pytest.mark.django_db
def test_loading_twice_changes_nothing_and_a_mended_file_updates_its_version(tmp_path):
    world.seller()
    results = []
    for text in (SAMPLE, SAMPLE, SAMPLE.replace("5.00", "6")):
        (tmp_path / "t.toml").write_text(text)
        results.append(world.command("load_tariff", tmp_path / "t.toml", "--seller", "energomedia")[0].split(":")[0])
    assert results == ["Wczytano", "Już wczytana, bez zmian", "Zaktualizowano"]
    assert [each.subscription for each in TariffGroup.history.filter(code="W-2")] == [6, 5]


@pytest.mark.django_db
@pytest.mark.parametrize("arguments", [["efengaz"], ["efengaz", "--seller", "nobody"], ["missing.toml"]])
def test_a_tariff_without_its_seller_or_file_is_refused(arguments):
    with pytest.raises(CommandError):
        world.command("load_tariff", *arguments)
    assert not TariffVersion.objects.exists()


@pytest.mark.parametrize(
    ("code", "wage", "amounts"),
    [
        ("energomedia", "4271.51", "85.43 85.43 284.77 85.43 427.15 142.38 85.43 17.09 17.09 17.09 284.77 21.36"),
        ("federal-mogul", "6346.15", "126.92 126.92 25.38"),
        ("efengaz", "4271.51", "85.43 17.09"),
    ],
)
def test_the_bonifikaty_are_those_printed_and_the_average_wage_gives_the_same(code, wage, amounts):
    items = read_tariff(BUILT_IN[code].read_bytes(), name=code).bonifikata_items
    from_wage = {item.code: item.amount for item in items_from_wage(Decimal(wage))}
    assert (
        [item.amount for item in items]
        == [from_wage[item.code] for item in items]
        == list(map(Decimal, amounts.split()))
    )


@pytest.mark.parametrize("value", ["9" * 5000, "[" * 2000, "1e" + "9" * 30, "1e9999999"], ids=range(4))
def test_an_endless_value_is_refused(value):
    with pytest.raises(Refusal, match="t.toml"):
        read_tariff(world.OPERATOR.replace("variable = 3", f"variable = {value}").encode(), name="t.toml")
