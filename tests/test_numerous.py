from datetime import date

import pytest
from django.apps import apps
from django.db import models
from django.db.models.signals import post_init, pre_init

from billing.models import Invoice, InvoiceLine, InvoicePeriod
from common.numerous import Numerous
from customers.models import Customer

NUMEROUS = [model for model in apps.get_models() if issubclass(model, Numerous)]


def made_by_django(model, *row, **values):
    record = model.__new__(model)
    models.Model.__init__(record, *row, **values)
    return record


def contents(record):
    return {**vars(record), "_state": (record._state.adding, record._state.fields_cache)}


@pytest.mark.parametrize("model", NUMEROUS)
def test_a_numerous_record_starts_as_django_would_make_it(model):
    row = list(range(len(model._meta.concrete_fields)))
    for arguments in (row, [*row[:-1], models.DEFERRED], row[:1]):
        assert contents(model(*arguments)).keys() == contents(made_by_django(model, *arguments)).keys()
    assert contents(model(*row)) == contents(made_by_django(model, *row))
    assert contents(model()) == contents(made_by_django(model))
    assert not pre_init.has_listeners(model) and not post_init.has_listeners(model)


def test_keywords_take_records_keys_and_pk():
    period = InvoicePeriod(id=7)
    for values in ({"period": period, "invoice_id": 3, "last_day": date(2024, 1, 31)}, {"period": None}, {"pk": 5}):
        assert contents(InvoiceLine(**values)) == contents(made_by_django(InvoiceLine, **values))
    with pytest.raises(TypeError, match="colour"):
        Customer(colour="red")


def test_two_records_do_not_share_a_default_list():
    Invoice().settlement.append("item")
    assert Invoice().settlement == []
