"""Model fields that keep values exact and in one spelling."""

from decimal import Decimal
from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.db import models

from common.admin import forms
from common.polish import identifiers
from common.polish.text import clean


class MoneyField(models.Field):
    """Złoty as Decimal, stored as whole grosze, because SQLite would add decimals as floats."""

    def get_internal_type(self) -> str:
        return "BigIntegerField"

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Decimal | None:
        return None if value is None else Decimal(value).scaleb(-2)

    def to_python(self, value: Any) -> Decimal | None:
        return None if value is None else Decimal(value)

    def get_prep_value(self, value: Any) -> int | None:
        if value is None:
            return None
        grosze = Decimal(value) * 100
        if grosze != int(grosze):
            raise ValueError(f"{value} is not a whole number of grosze")
        return int(grosze)

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        return super().formfield(**{"form_class": forms.AmountField, **kwargs})


class MonthField(models.DateField):
    """A month, stored as its first day."""

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        kwargs["form_class"] = forms.MonthField
        return models.Field.formfield(self, **kwargs)


class NormalisedField(models.CharField):
    normalise: ClassVar["staticmethod[[str], str]"]

    def clean(self, value: Any, model_instance: Any) -> Any:
        try:
            return super().clean(type(self).normalise(clean(value)) if value else value, model_instance)
        except ValueError as error:
            raise ValidationError(str(error)) from error

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        # Typed with spaces or dashes, a value is longer than when stored.
        kwargs["max_length"] = None
        return super().formfield(**kwargs)


class NipField(NormalisedField):
    normalise = staticmethod(identifiers.nip)


class AccountField(NormalisedField):
    normalise = staticmethod(identifiers.bank_account)


class PostalCodeField(NormalisedField):
    normalise = staticmethod(identifiers.postal_code)


class PointCodeField(NormalisedField):
    normalise = staticmethod(identifiers.point_code)


class AreaField(NormalisedField):
    normalise = staticmethod(str.upper)


class TaxOfficeField(NormalisedField):
    normalise = staticmethod(identifiers.tax_office)
