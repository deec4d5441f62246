"""Access fails closed: a limit outlives its sellers, and shared data is for those who work for all its users."""

from decimal import Decimal

import pytest
from django.contrib import admin
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile

from common import access
from common.errors import Refusal
from common.importing.importer import import_file
from tariffs.models import CalorificValue, Seller, TariffGroup, VatRate
from tests import world
from tests.browsing import fill, words

pytestmark = pytest.mark.django_db


def sellers_of(user):
    return access.seller_ids(User.objects.get(pk=user.pk))


@pytest.fixture
def limited(signed_in):
    """An administrator of one seller. Area A is the other seller's too, and B is their own."""
    own = world.point()
    world.point(calorific_area="B")
    world.point(tariff="efengaz", terms={"distribution_tariff": world.operator(), "distribution_group": "W"})
    return signed_in("administrator", sellers=[own.customer.seller])


def test_a_user_whose_last_seller_is_deleted_sees_none_until_the_limit_is_lifted(signed_in):
    world.customer(name="Cudzy odbiorca")
    gone = Seller.objects.create(code="gone", name="Były")
    clerk, administrator = signed_in("clerk", sellers=[gone]), signed_in("administrator")
    gone.delete()
    for address in ("/", "/customers/customer/", "/changes/", "/search/?q=odbiorca"):
        assert "Cudzy" not in words(clerk.get(address))
    page = f"/auth/user/{clerk.user.pk}/change/"
    fill(administrator, page, first_name="Anna")
    assert sellers_of(clerk.user) == frozenset()
    fill(administrator, page, is_limited=None)
    assert "Cudzy" in words(clerk.get("/customers/customer/"))


def test_every_model_with_pages_belongs_to_a_seller_or_is_known_to_be_shared():
    shared = {model.__name__ for model in admin.site._registry if not hasattr(model, "seller_path")}
    assert shared == {
        "Token",
        "CalorificValue",
        "VatRate",
        "ExciseRate",
        "InterestRate",
        "CivilRate",
        "IndexValue",
        "EuroRate",
        "Outage",
        "Proof",
        "User",
    }


def test_a_vat_rate_is_for_one_who_works_for_every_seller(limited, signed_in):
    pages = ["/tariffs/vatrate/add/", f"/tariffs/vatrate/{VatRate.objects.first().pk}/delete/"]
    assert [limited.get(page).status_code for page in pages] == [403, 403]
    assert limited.post(pages[1].replace("delete", "change"), {"rate": "5"}).status_code == 403
    of_all = signed_in("supervisor", sellers=Seller.objects.all())
    assert [of_all.get(page).status_code for page in pages] == [200, 200]


def test_a_calorific_value_is_for_one_who_works_for_every_seller_in_its_area(limited):
    typed = {"month": "01.2027", "value": "40", "unit": "MJ/m3"}
    assert "inni sprzedawcy" in words(fill(limited, "/tariffs/calorificvalue/add/", area="A", **typed))
    fill(limited, "/tariffs/calorificvalue/add/", area="B", **typed)
    own = CalorificValue.objects.get(month="2027-01-01")
    assert own.area == "B"
    assert "inni sprzedawcy" in words(fill(limited, f"/tariffs/calorificvalue/{own.pk}/change/", area="A"))
    with pytest.raises(Refusal, match="wiersz 2: Z tych danych"):
        import_file(
            "calorific_values", b"area,month,value,unit\nA,2024-01,41,MJ/m3", name="a", replace=True, user=limited.user
        )
    assert set(CalorificValue.objects.filter(area="A").values_list("value", flat=True)) == {Decimal("39.6")}


def test_another_sellers_distribution_tariff_stays_as_it_is(limited):
    version, before = world.operator().versions.get(), list(TariffGroup.objects.values())
    assert "inni sprzedawcy" in words(
        fill(limited, f"/tariffs/tariffversion/{version.pk}/copy/", valid_from="01.01.2027")
    )
    changed = SimpleUploadedFile("osd.toml", world.OPERATOR.replace("amount = 55", "amount = 5").encode())
    assert "inni sprzedawcy" in words(fill(limited, "/tariffs/tariffversion/load/", file=changed))
    assert (list(TariffGroup.objects.values()), version.fees.get(code="extra_reading").amount) == (before, 55)


def test_a_limited_administrator_imports_no_seller(limited):
    file = (
        "code,name,nip,street,postal_code,city,bank_account\n"
        "nowy,Gaz,5300000001,Długa 1,90-001,Łódź,97109010140000000123456780"
    )
    with pytest.raises(Refusal, match="dla wszystkich sprzedawców"):
        import_file("sellers", file.encode(), name="a", user=limited.user)


@pytest.mark.parametrize("query", ["nonsense=1", "id=abc", "seller__id__exact=x"])
def test_an_export_under_an_unknown_filter_is_refused_in_words(clerk, query):
    world.seller(), world.seller("efengaz")
    assert "którego ta lista nie zna" in words(clerk.get(f"/customers/customer/export/?{query}", follow=True))
