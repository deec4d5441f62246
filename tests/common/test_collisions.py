import pytest
from django.db import OperationalError
from django.utils import translation

from common.db import collisions


@pytest.mark.parametrize(
    ("error", "said"),
    [
        (OperationalError("deadlock detected\nDETAIL: Process 1 waits"), "Ktoś inny zmieniał te same dane"),
        (OperationalError("database is locked"), "Ktoś inny zmieniał te same dane"),
        (KeyError("deadlock detected"), "Pracę przerwał nieoczekiwany błąd"),
    ],
)
def test_a_fault_reaches_the_screen_in_plain_words(error, said):
    with translation.override("pl"):
        assert collisions.in_words(error).startswith(said)
