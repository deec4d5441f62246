from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.models import Invoice
from common.admin.forms import dial_marks
from common.days import Period
from common.money import to_whole
from common.polish.phrases import phrase
from common.tables import cells
from common.writing import Invalid
from complaints.attachments import AttachmentsField
from complaints.models import Complaint
from customers.models import Customer, Meter, Reading
from customers.models.contract import in_force_in
from customers.readings import save_readings

KINDS = (Complaint.Kind.COMPLAINT, Complaint.Kind.BONIFIKATA, Complaint.Kind.REQUEST, Complaint.Kind.METER_CHECK)


class EmailForm(forms.Form):
    email = forms.EmailField(label=_("Your e-mail address"), widget=forms.EmailInput({"autocomplete": "email"}))


class MeterChoice(forms.ModelChoiceField):
    def label_from_instance(self, meter: Any) -> str:
        return f"{meter.serial}, {meter.point.street}"


class ReadingForm(forms.Form):
    meter = MeterChoice(Meter.objects.none(), label=_("Meter"), empty_label=None)
    value = forms.CharField(
        label=_("Today's reading (m³)"),
        max_length=20,
        help_text=_("The digits before the comma."),
        widget=forms.TextInput({"inputmode": "numeric"}),
    )

    def __init__(self, customer: Customer, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.today = timezone.localdate()
        supplied = customer.contracts.filter(in_force_in(Period(self.today, self.today))).values("point")
        meters = Meter.objects.filter(point__in=supplied, removed_on=None, installed_on__lte=self.today)
        self.fields["meter"].queryset = meters.select_related("point")  # type: ignore[attr-defined]

    def clean_value(self) -> int:
        try:
            value = to_whole(cells.number(self.cleaned_data["value"], marks=dial_marks()))
        except ValueError as error:
            raise forms.ValidationError(str(error)) from error
        return value

    def save(self) -> bool:
        reading = Reading(date=self.today, kind=Reading.Kind.CUSTOMER, hold=Reading.Hold.SENT, **self.cleaned_data)
        reading.hold_reason = phrase("It waits to be accepted.").to_json()
        try:
            save_readings([reading], actor=None, today=self.today)
        except Invalid as invalid:
            for name, errors in invalid.mistakes[0].by_field.items():
                self.add_error(name if name in self.fields else None, errors)
        return not self.errors


class CaseForm(forms.ModelForm):
    files = AttachmentsField()  # type: ignore[assignment]

    class Meta:
        model = Complaint
        fields = ["kind", "subject", "description", "point", "invoice"]
        widgets = {"description": forms.Textarea({"rows": 5})}

    def __init__(self, customer: Customer, **kwargs: Any) -> None:
        case = Complaint(customer=customer, channel=Complaint.Channel.PORTAL, received_on=timezone.localdate())
        super().__init__(instance=case, **kwargs)
        fields: dict[str, Any] = self.fields
        fields["kind"].choices = [(kind.value, kind.label) for kind in KINDS]
        fields["description"].required = True
        fields["point"].queryset = customer.points_supplied
        fields["invoice"].queryset = customer.invoices.filter(status=Invoice.Status.ISSUED)
        fields["point"].empty_label = fields["invoice"].empty_label = "–"


class MessageForm(forms.Form):
    text = forms.CharField(label=_("Add a message"), widget=forms.Textarea({"rows": 3}), max_length=10_000)
    files = AttachmentsField()  # type: ignore[assignment]
