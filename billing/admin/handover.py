"""One page that gives a point to a new tenant or seller."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.widgets import AutocompleteSelect
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from billing.runs import handing_over
from common.admin.blocks import Facts, Note, link, link_to, record_url
from common.admin.forms import DayField, StyledForm, WholeField
from common.admin.pages import asking, done, posted
from common.admin.watching import confirmed, require_confirmation
from common.days import DAY
from common.errors import Refusal
from customers.admin.dial_field import DialField
from customers.contracts.handover import Handover, hand_over, meters_on, usual_terms
from customers.models import Contract, Customer, Point
from tariffs.admin.choices import TariffChoice
from tariffs.models import PriceKind, Tariff

HAND_OVER = "customers.add_contract customers.change_contract customers.add_reading billing.issue_invoices"


class DialsForm(StyledForm):
    """A day, and the reading of each meter that the point has then."""

    last_day = DayField(label=_("Day of the reading"), help_text=_("The new contract begins on the next day."))

    def __init__(self, point: Point, *, initial: dict[str, Any], **kwargs: Any) -> None:
        super().__init__(initial={"last_day": timezone.localdate(), **initial}, **kwargs)
        try:
            day = self.fields["last_day"].clean(self.data.get("last_day"))
        except forms.ValidationError:
            day = self.initial["last_day"]
        self.meters = {f"meter_{meter.pk}": meter.serial for meter in meters_on(point, day)}
        for name, serial in self.meters.items():
            self.fields[name] = DialField(label=_("Meter %(meter)s: reading (m³)") % {"meter": serial})
        self.order_fields(["last_day", *self.meters])

    @property
    def dials(self) -> dict[str, int]:
        return {serial: self.cleaned_data[name] for name, serial in self.meters.items()}


class HandoverForm(DialsForm):
    customer = forms.ModelChoiceField(
        Customer.objects.all(),
        label=_("New customer"),
        required=False,
        help_text=_("Empty: the point stands vacant, or goes to a seller that is not kept here."),
        widget=AutocompleteSelect(Contract._meta.get_field("customer"), admin.site),
    )
    tariff = TariffChoice(Tariff.objects.filter(kind="sale").select_related("seller"), label=_("Tariff"))
    capacity = WholeField(label=_("Capacity (kWh/h)"))
    price_kind = forms.ChoiceField(label=_("Price kind"), choices=PriceKind.choices)


def handover_view(request: HttpRequest, point: Point) -> HttpResponse:
    today = timezone.localdate()
    old = point.contract_on(today)
    terms = usual_terms(old, today)
    form = HandoverForm(point, initial=forms.model_to_dict(terms), **posted(request))
    facts = [(_("Address"), point.address), (_("Customer"), link_to(old.customer)), (_("Contract"), old.days_in_words)]
    about = _("One reading ends this contract and starts the next. You get a draft final bill and a record to sign.")
    title, blocks = _("Hand over point %(point)s") % {"point": point}, (Note(about, "plain"), Facts("", facts))
    with (
        confirmed(request),
        asking(request, title, form, *blocks, submit=_("Hand over"), back=record_url(point)) as typed,
    ):
        terms.group = (
            terms.group if (typed["tariff"].pk, typed["capacity"]) == (terms.tariff_id, terms.capacity) else ""
        )
        terms.tariff, terms.capacity, terms.price_kind = typed["tariff"], typed["capacity"], typed["price_kind"]
        made = hand_over(point, typed["customer"], typed["last_day"] + DAY, form.dials, terms=terms, actor=request.user)
        require_confirmation(request, made.effects)
        _draft(request, made)
        for letter in handing_over.write_records(made, today, user=request.user):
            text = _("Print the handover record: %(customer)s") % {"customer": letter.customer.name}
            messages.info(request, link(record_url(letter, "pdf"), text))
        return done(request, _("The point is handed over."), record_url(point))


def _draft(request: HttpRequest, handover: Handover) -> None:
    try:
        if made := handing_over.draft_final_bill(handover):
            messages.info(request, link_to(made[-1].invoice, _("Open the draft of the final bill")))
    except Refusal as refusal:
        messages.warning(request, format_html("{} {}", _("The final bill cannot be drafted yet."), refusal))
