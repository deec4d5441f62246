from collections.abc import Sequence
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldBooleanWidget

from billing.models import Invoice
from common.admin.forms import AmountField, DayField, NumberField, PastDayField, StyledForm, WholeField
from common.days import Period
from common.errors import Refusal
from common.polish import formatting
from complaints.amounts import PARAMETERS
from complaints.attachments import AttachmentsField
from complaints.items import Items
from complaints.models import DISPUTE_DAYS, Complaint
from customers.models import Customer, Point
from tariffs.models import Seller


class InvoiceChoice(forms.ModelChoiceField):
    def label_from_instance(self, invoice: Any) -> str:
        return f"{invoice.number}, {formatting.period(invoice.period)}, {formatting.money(invoice.gross)}"


class CaseForm(StyledForm, forms.ModelForm):
    received_on = DayField(label=_("Received on"), initial=timezone.localdate)
    inspection_ended_on = DayField(label=_("Inspection ended on"), required=False)
    files = AttachmentsField()  # type: ignore[assignment]

    class Meta:
        model = Complaint
        fields = ["kind", "subject", "description", "channel", "received_on", "point", "invoice"]
        fields += [
            "needs_inspection",
            "inspection_ended_on",
            "about_cut_off",
            *DISPUTE_DAYS,
            "referral_upheld",
            "owner",
        ]
        field_classes = {"invoice": InvoiceChoice, **dict.fromkeys(DISPUTE_DAYS, DayField)}

    def __init__(self, customer: Customer, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.instance.customer = customer
        fields: dict[str, Any] = self.fields
        fields["point"].queryset = customer.points_supplied
        fields["invoice"].queryset = customer.invoices.filter(status=Invoice.Status.ISSUED)
        fields["owner"].queryset = User.objects.filter(
            Q(seller_limit=None) | Q(sellers=customer.seller), is_active=True
        ).order_by("username")
        if not customer.is_household:
            del fields["about_cut_off"]
        if not (customer.is_household and self.instance.answered_on):
            for name in (*DISPUTE_DAYS, "referral_upheld"):
                del fields[name]
        if self.instance.pk:
            del fields["files"]
            fields["kind"].disabled = hasattr(self.instance, "bonifikata")
        else:
            del fields["inspection_ended_on"]


class NoteForm(StyledForm):
    text = forms.CharField(label=_("Note"), widget=forms.Textarea, required=False, max_length=10_000)
    files = AttachmentsField()  # type: ignore[assignment]
    is_public = forms.BooleanField(label=_("The customer may see it"), required=False)


class AnswerForm(StyledForm):
    outcome = forms.ChoiceField(label=_("Outcome"), choices=[("", "–"), *Complaint.Outcome.choices])
    text = forms.CharField(
        label=_("Answer"), widget=forms.Textarea, max_length=10_000, help_text=_("It is printed in the letter.")
    )
    on = PastDayField(label=_("Answered on"))


class DecisionForm(StyledForm):
    grant = forms.TypedChoiceField(
        label=_("Decision"), choices=[("1", _("Grant")), ("0", _("Refuse"))], coerce=lambda value: value == "1"
    )
    reason = forms.CharField(
        label=_("Reasons"),
        widget=forms.Textarea,
        required=False,
        max_length=5000,
        help_text=_("It is printed in the letter."),
    )
    on = PastDayField(label=_("Date"))


class ClaimForm(StyledForm):
    received_on = PastDayField(label=_("Request received on"))
    channel = forms.ChoiceField(label=_("Channel"), choices=[(each.value, each.label) for each in Complaint.WRITTEN])


def offer_operators_tariff(form: forms.Form, late: Sequence[Complaint]) -> None:
    """Asks only where the seller's tariff and the operator's both have an item for a delay."""
    items = Items(case.customer_id for case in late)
    if any(len(set(items.daily_items(case).values())) > 1 for case in late):
        form.fields["of_operator"] = forms.BooleanField(
            label=_("The operator was late"),
            required=False,
            widget=UnfoldBooleanWidget,
            help_text=_("The daily amount is then taken from the operator's tariff."),
        )


class OfPoint(StyledForm):
    point = forms.ModelChoiceField(Point.objects.none(), label=_("Point"))

    def __init__(self, customer: Customer, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.fields["point"].queryset = customer.points_supplied  # type: ignore[attr-defined]


class ServiceForm(OfPoint):
    item = forms.ChoiceField(label=_("Failure"))
    day = PastDayField(label=_("Day of the failure"), initial=None)

    def __init__(self, customer: Customer, items: dict[str, str], **kwargs: Any) -> None:
        super().__init__(customer, **kwargs)
        self.fields["item"].choices = [("", "–"), *items.items()]  # type: ignore[attr-defined]
        self.fields["point"].required = False


class DelayForm(StyledForm):
    case = forms.ModelChoiceField(Complaint.objects.none(), label=_("The case that was late"))


class GasForm(OfPoint):
    cause = forms.ChoiceField(
        label=_("Failure"),
        choices=[
            ("interruption", _("an interruption")),
            *((code, f"{each.name} ({each.unit})") for code, each in PARAMETERS.items()),
        ],
    )
    first = PastDayField(label=_("From"), initial=None)
    last = PastDayField(label=_("To"), initial=None)
    amount = AmountField(
        label=_("The operator's amount (zł)"),
        required=False,
        min_value=0,
        help_text=_("Or leave it empty, and enter the two below."),
    )
    measured = NumberField(label=_("Measured value"), required=False, max_digits=10, decimal_places=4)
    kwh = WholeField(label=_("Gas delivered meanwhile (kWh)"), required=False, min_value=1, max_value=10**10)

    def days(self) -> Period:
        if self.cleaned_data["last"] < self.cleaned_data["first"]:
            raise Refusal(str(_("The end is before the start.")))
        return Period(self.cleaned_data["first"], self.cleaned_data["last"])


class IllegalUseForm(StyledForm):
    found_on = PastDayField(label=_("Found on"))
    kwh = WholeField(
        label=_("Flat quantity (kWh)"), min_value=1, max_value=10**10, help_text=_("As the operator's tariff sets it.")
    )
    findings = forms.CharField(label=_("Findings of the inspection"), widget=forms.Textarea, max_length=5000)


class ReportForm(StyledForm):
    first = DayField(label=_("From"))
    last = DayField(label=_("To"))
    seller = forms.ModelChoiceField(
        Seller.objects.all(), label=_("Seller"), required=False, empty_label=_("All sellers")
    )
