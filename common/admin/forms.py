"""Form fields that read what a Polish clerk types, and a base for forms outside the model admin."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import get_language, gettext_lazy
from django.utils.translation import gettext as _
from unfold import widgets

from common import scope
from common.money import trimmed
from common.polish import formatting
from common.tables import cells


class NumberField(forms.DecimalField):
    """Takes a comma or a point and spaces between thousands, whatever the browser's language."""

    marks: frozenset[str] = frozenset(".,")
    shown_places = 0

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{**kwargs, "widget": widgets.UnfoldAdminTextInputWidget({"inputmode": "decimal"})})

    def to_python(self, value: Any) -> Any:
        if value in self.empty_values or not str(value).strip():
            return None
        try:
            return trimmed(cells.number(str(value), marks=self.marks))
        except ValueError as error:
            raise ValidationError(str(error)) from error

    def prepare_value(self, value: Any) -> Any:
        return f"{trimmed(value, self.shown_places):f}".replace(".", ",") if isinstance(value, Decimal) else value


def dial_marks() -> frozenset[str]:
    """Dials have three decimals, but on an English screen 54,900 may as well be thousands."""
    return frozenset("," if get_language() == "pl" else "")


class AmountField(NumberField):
    marks = frozenset()  # złoty have two decimals, so 1.500 and 54,900 are more likely thousands
    shown_places = 2

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{"max_digits": 14, "decimal_places": 2, **kwargs})


class WholeField(NumberField):
    """Django's own field would read 5.000 as five."""

    marks = frozenset()

    def clean(self, value: Any) -> int | None:
        number = super().clean(value)
        if number is not None and number != int(number):
            raise ValidationError(forms.IntegerField.default_error_messages["invalid"])
        return None if number is None else int(number)


class MonthField(forms.Field):
    def __init__(self, **kwargs: Any) -> None:
        widget = widgets.UnfoldAdminTextInputWidget({"placeholder": gettext_lazy("MM.YYYY")})
        super().__init__(**{**kwargs, "widget": widget})

    def to_python(self, value: Any) -> date | None:
        try:
            return cells.month(value) if value else None
        except ValueError as error:
            raise ValidationError(str(error)) from error

    def prepare_value(self, value: Any) -> Any:
        return formatting.month(value) if isinstance(value, date) else value


class DayField(forms.DateField):
    def __init__(self, **kwargs: Any) -> None:
        widget = widgets.UnfoldAdminSingleDateWidget({"placeholder": gettext_lazy("DD.MM.YYYY")})
        super().__init__(**{**kwargs, "widget": widget})

    def to_python(self, value: Any) -> date | None:
        try:
            return cells.day(value) if value else None
        except ValueError as error:
            raise ValidationError(str(error)) from error


class PastDayField(DayField):
    """Today, unless an earlier day is typed."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{"initial": timezone.localdate, **kwargs})

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and value > timezone.localdate():
            raise ValidationError(_("This day is still to come."))


_STYLED = {
    forms.TextInput: widgets.UnfoldAdminTextInputWidget,
    forms.EmailInput: widgets.UnfoldAdminEmailInputWidget,
    forms.PasswordInput: widgets.UnfoldAdminPasswordWidget,
    forms.NumberInput: widgets.UnfoldAdminIntegerFieldWidget,
    forms.Textarea: widgets.UnfoldAdminTextareaWidget,
    forms.Select: widgets.UnfoldAdminSelectWidget,
    forms.CheckboxInput: widgets.UnfoldBooleanWidget,
    forms.CheckboxSelectMultiple: widgets.UnfoldAdminCheckboxSelectMultipleWidget,
    forms.RadioSelect: widgets.UnfoldAdminRadioSelectWidget,
}


class StyledForm(forms.Form):
    """Gives plain widgets the admin's look, and lists only the records that the user may see."""

    sections: Sequence[Any] = ()  # as `section` makes them

    def in_sections(self) -> Iterator[tuple[Any, list[forms.BoundField], bool]]:
        """Each section's title, its fields, and whether it is folded. One with a value or an error is not."""
        for title, part in self.sections:
            fields = [self[name] for name in part["fields"] if name in self.fields]
            is_in_use = self.is_bound and any(each.errors or each.name in self.changed_data for each in fields)
            yield title, fields, "collapse" in part["classes"] and not is_in_use

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            if isinstance(field, forms.ModelChoiceField) and field.queryset is not None:
                field.queryset = scope.narrowed(field.queryset)  # it was made at import, for everyone
                field.empty_label = "–" if field.empty_label == "---------" else field.empty_label
            plain = field.widget
            if styled := _STYLED.get(type(plain)):
                field.widget = styled(
                    attrs={**plain.attrs, **({"rows": 4} if isinstance(plain, forms.Textarea) else {})}
                )
                field.widget.is_required = plain.is_required
                if hasattr(plain, "choices"):
                    field.widget.choices = plain.choices


class UploadField(forms.FileField):
    def __init__(self, *, max_mb: int, **kwargs: Any) -> None:
        self.max_mb = max_mb
        super().__init__(widget=forms.FileInput({"class": "gz-file"}), **kwargs)

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and value.size > self.max_mb * 1024 * 1024:
            raise ValidationError(_("The file is larger than %(limit)s MB.") % {"limit": self.max_mb})
