from typing import Any

from common.admin.forms import NumberField, dial_marks
from common.money import to_whole


class DialField(NumberField):
    """A state of a dial, rounded to whole m³."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(min_value=0, max_value=10**12, **kwargs)

    def clean(self, value: Any) -> Any:
        self.marks = dial_marks()
        number = super().clean(value)
        return None if number is None else to_whole(number)
