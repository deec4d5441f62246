from typing import Any

from django import forms


class TariffChoice(forms.ModelChoiceField):
    def label_from_instance(self, tariff: Any) -> str:
        return f"{tariff} ({tariff.seller})"
