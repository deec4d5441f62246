"""The first release's import paths and names. Everywhere else in the tests, using one is an error."""

from importlib import import_module
from pkgutil import resolve_name
from unittest import mock

import pytest

from billing import runs
from common.compat.names import MOVED, RENAMED
from tests import world

pytestmark = pytest.mark.filterwarnings("ignore::common.compat.OldName")


def test_an_old_path_or_name_gives_the_very_thing_that_has_the_new_one():
    assert [old for old, new in MOVED.items() if import_module(old) is not import_module(new)] == []
    assert import_module("config.backups.archive") is import_module("backoffice.backups.archive")
    for module, names in RENAMED.items():
        for old, new in names.items():
            assert getattr(import_module(module), old) is resolve_name(new if ":" in new else f"{module}:{new}")


def test_a_name_that_never_was_is_still_an_error():
    with pytest.raises(AttributeError):
        resolve_name("billing.runs:no_such_thing")
    with pytest.raises(ModuleNotFoundError):
        import_module("config.backups.no_such_thing")


def test_patching_a_module_that_became_a_package_reaches_its_code(db):
    world.point(), world.point()
    run = runs.run_for(world.seller(), world.day("2024-01-01"))
    with mock.patch("billing.runs.CUSTOMERS_PER_PART", 1):
        assert len(runs.parts_of(run)) == 2
    assert len(runs.parts_of(run)) == 1


def test_a_program_for_the_first_release_still_bills(installation):
    program = """
from billing import runs, singles
from billing.books import Book, open_books
from billing.loading import Reference
from common.formatting import money
from customers.readings import add_readings
from tests.world import Reading, day, point, seller
at = point()
add_readings([Reading(meter=at.meters.get(), date=day('2024-01-31'), value=1000)])
assert isinstance(open_books([at], Reference())[0], Book)
assert runs.work_through(runs.run_for(seller(), day('2024-01-01')), runs.Order(issue_date=day('2024-02-05'))).issued
print(money(at.customer.invoices.get().net))
"""
    assert installation.python(program).split() == ["1", "449,96", "zł"]
