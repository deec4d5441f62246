import pytest

from payments import notices
from tariffs.models import TariffGroup, TariffVersion
from tests import world
from tests.browsing import fill, submit, words

pytestmark = pytest.mark.django_db


def price():
    return str(TariffGroup.objects.first().price_exempt.normalize())


@pytest.mark.parametrize(("typed", "is_asked"), [("26.18", False), ("26.19", True), ("6.545", False), ("6.54", True)])
def test_a_price_over_twice_or_under_half_the_last_is_asked_about(supervisor, typed, is_asked):
    world.seller()
    shown = fill(
        supervisor,
        f"/tariffs/tariffversion/{TariffVersion.objects.get().pk}/change/",
        **{"groups-0-price_exempt": typed},
    )
    assert ("Czy te ceny" in words(shown), price()) == (is_asked, "13.09" if is_asked else typed)
    if is_asked:
        submit(supervisor, shown)
    assert price() == typed


@pytest.mark.parametrize(("typed", "is_asked"), [("5", False), ("0,25", True), ("120", False), ("250", True)])
def test_a_first_price_outside_the_usual_is_asked_about(supervisor, typed, is_asked):
    world.seller()
    shown = fill(
        supervisor, "/tariffs/tariffversion/new/", valid_from="01.01.2024", price_exempt=typed, subscription="0"
    )
    assert ("od 5 do 120" in words(shown), TariffVersion.objects.count()) == (is_asked, 2 - is_asked)


def test_a_notice_goes_again_once_its_price_is_mended():
    buyer, version = world.point().customer, TariffVersion.objects.get()

    def notify():
        return notices.notify_of_tariff(
            version, [each.pk for each in notices.not_told_of(version)], world.day("2024-01-02"), user=None
        )

    assert (notify(), notify()) == (1, 0)
    world.change(version.groups.first(), price_exempt=14)
    assert (notify(), notify()) == (1, 0)
    assert "zastępuje nasze zawiadomienie z dnia 02.01.2024" in buyer.letters.first().html
