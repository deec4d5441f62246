"""A forgotten filter raises, or shows only the user's sellers."""

import pytest
from django.db import models
from django.test.utils import isolate_apps

from billing.models import InvoiceLine
from common import scope
from customers.models import Customer, Reading
from tariffs.models import Tariff, VatRate
from tests import world
from tests.browsing import fill, words

pytestmark = pytest.mark.django_db


@pytest.fixture
def points():
    made = [world.point({"2024-01-31": 1000}, tariff=tariff) for tariff in ("energomedia", "energomedia", "efengaz")]
    world.operator()
    world.bill("2024-01", "2024-02-05")
    return made


def test_a_view_that_reads_a_sellers_rows_before_anyone_has_signed_in_raises(client, monkeypatch, points):
    monkeypatch.setattr("config.urls.connection.cursor", Customer.objects.count)
    with pytest.raises(scope.ClosedScope, match="Customer"):
        client.get("/health/")


def test_shared_rows_need_no_scope_and_scripts_see_everything(points):
    with scope.within(None):
        assert VatRate.objects.exists()
    assert Customer.objects.count() == 3


def test_a_query_without_a_filter_gives_only_the_sellers_or_the_customers_rows(points):
    def seen():
        readings = Reading.objects.values_list("meter__serial", flat=True)
        return sorted(readings), set(InvoiceLine.objects.values_list("point_code", flat=True))

    with scope.within(scope.Reach([world.seller().pk])):
        assert seen() == (["M1", "M2"], {"P1", "P2"})
        assert {tariff.code for tariff in Tariff.objects.all()} == {"energomedia", "osd"}
    with scope.within(scope.Reach([world.seller().pk], points[1].customer_id)):
        assert seen() == (["M2"], {"P2"})
        assert Customer.objects.get() == points[1].customer
    with scope.within(scope.Reach([])):
        assert seen() == ([], set())


def test_another_sellers_code_is_taken_though_it_cannot_be_seen(signed_in, points):
    clerk = signed_in("clerk", sellers=[world.seller()])
    page = fill(clerk, "/customers/customer/add/", seller=world.seller().pk, code="K3", name="Nowy", **world.ADDRESS)
    assert "Istnieje już" in words(page)


@isolate_apps("customers", kwarg_name="registry")
def test_a_model_must_say_whose_it_is(monkeypatch, registry=None):
    class Careless(models.Model):
        class Meta:
            app_label = "customers"

    assert scope.unscoped_models() == []
    monkeypatch.setattr(scope, "apps", registry)
    assert [error.obj for error in scope.unscoped_models()] == [Careless]
