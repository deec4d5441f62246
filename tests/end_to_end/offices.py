import pytest

from tests.end_to_end.january import POINTS
from tests.installation import Installation


@pytest.fixture(scope="session")
def _unbilled(migrated, tmp_path_factory):
    original = Installation(tmp_path_factory.mktemp("unbilled"), like=migrated)
    original.env |= {"LANGUAGE_CODE": "en"}
    original.python(f"from tests import world\nfor _ in range({POINTS}): world.point({{'2024-01-31': 1000}})")
    yield original
    original.remove()


@pytest.fixture
def install(tmp_path):
    made = []

    def install(**how):
        made.append(Installation(tmp_path / f"installation-{len(made)}", **how))
        made[-1].env |= {"LANGUAGE_CODE": "en", "DJANGO_SETTINGS_MODULE": "tests.end_to_end.trouble.settings"}
        return made[-1]

    yield install
    for each in made:
        each.remove()


@pytest.fixture
def office(install, _unbilled):
    """An installation whose January is ready to bill, in three parts."""
    return install(like=_unbilled)
