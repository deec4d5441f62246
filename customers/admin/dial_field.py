from typing import Any

from django.utils.translation import get_language

from common.forms import NumberField
from common.money import to_whole


class DialField(NumberField):
    """A state of a dial, rounded to whole m³."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(min_value=0, max_value=10**12, **kwargs)

    def clean(self, value: Any) -> Any:
        # Dials have three decimals, but on an English screen 54,900 may as well be thousands.
        self.marks = frozenset("," if get_language() == "pl" else "")
        number = super().clean(value)
        return None if number is None else to_whole(number)
