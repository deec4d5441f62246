"""A new customer with a contract, a point, its meter and a first reading, on one page."""

from itertools import count
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.admin.base import section
from common.admin.blocks import link_to, record_url, url_of
from common.admin.forms import StyledForm
from common.admin.pages import done, posted, show
from common.admin.watching import confirmed
from common.writing import Invalid, Mistake, by_field, free_code
from customers.admin.dial_field import DialField
from customers.contracts.saving import ContractChange, save_contracts
from customers.meters import save_meters
from customers.models import Contract, Customer, Meter, Point, Reading, Terms
from customers.readings import save_readings
from tariffs.admin.choices import TariffChoice
from tariffs.models import Seller, Tariff, TariffGroup

# The form's fields, as `prefix_name`, by the record that they fill.
_FIELDS: dict[str, tuple[Any, str]] = {
    "": (Customer, "seller code kind name nip street postal_code city email email_invoices payment_days"),
    "point_": (Point, "code calorific_area gas street postal_code city"),
    "contract_": (Contract, "start_date cycle_months monthly_forecasts"),
    "terms_": (Terms, "tariff capacity price_kind annual_kwh group distribution_tariff"),
    "meter_": (Meter, "serial digits initial_reading"),
    "reading_": (Reading, "date value"),
}
_ADDRESS = ("street", "postal_code", "city")


class NewcomerForm(StyledForm):
    sections = [
        section(_("Customer"), "seller kind name nip street postal_code city email email_invoices"),
        section(
            _("Point and contract"),
            "point_code point_calorific_area contract_start_date",
            "terms_tariff terms_capacity terms_price_kind terms_annual_kwh terms_distribution_tariff",
        ),
        section(
            _("Meter, and a later reading if there is one"),
            "meter_serial meter_digits meter_initial_reading reading_date reading_value",
        ),
        section(_("The point is at another address"), *(f"point_{name}" for name in _ADDRESS), folded=True),
        section(
            _("More"),
            "code payment_days point_gas terms_group contract_cycle_months contract_monthly_forecasts",
            folded=True,
        ),
    ]

    def __init__(self, request: HttpRequest) -> None:
        fields: dict[str, Any] = {}
        for prefix, (model, names) in _FIELDS.items():
            make = admin.site.get_model_admin(model).formfield_for_dbfield
            for name in names.split():
                fields[prefix + name] = make(model._meta.get_field(name), request)
        fields["meter_initial_reading"] = DialField(label=_("Reading at the start (m³)"))
        fields["reading_value"] = DialField(label=_("Later reading (m³)"))
        tariffs = Tariff.objects.select_related("seller")
        fields["terms_tariff"] = TariffChoice(tariffs.filter(kind="sale"), label=_("Tariff"))
        fields["terms_distribution_tariff"].queryset = tariffs.filter(kind="distribution")
        fields["point_code"].label, fields["reading_date"].label = _("Point's number"), _("Day of the later reading")
        fields["code"].label, fields["code"].help_text = _("Customer's number"), _("Empty: the next free one.")
        for name in ("code", "reading_date", "reading_value", *(f"point_{name}" for name in _ADDRESS)):
            fields[name].required = False
        self.base_fields = fields  # type: ignore[misc]
        super().__init__(initial=_usual(), **posted(request))

    def clean(self) -> None:
        given = [name for name in ("reading_date", "reading_value") if self.data.get(name, "").strip()]
        if len(given) == 1:
            self.add_error(
                "reading_value" if given == ["reading_date"] else "reading_date",
                _("A reading needs its day and its value."),
            )

    def record(self, prefix: str, **others: Any) -> Any:
        model, names = _FIELDS[prefix]
        typed = {name: self.cleaned_data[prefix + name] for name in names.split()}
        return model(**others | {name: value for name, value in typed.items() if value not in ("", None)})

    def blame(self, record: Any, error: ValidationError) -> None:
        prefix = next(prefix for prefix, (model, _names) in _FIELDS.items() if isinstance(record, model))
        for name, errors in by_field(error).items():
            place = next((each for each in (prefix + name, f"point_{name}") if each in self.fields), None)
            self.add_error(place, forms.ValidationError(errors))


def _usual() -> dict[str, Any]:
    """What has only one possible value."""
    lists: dict[str, Any] = {"seller": Seller.objects.all(), "terms_tariff": Tariff.objects.filter(kind="sale")}
    lists["point_calorific_area"] = Point.objects.order_by().values_list("calorific_area", flat=True).distinct()
    usual = {name: found[0] for name, rows in lists.items() if len(found := rows[:2]) == 1}
    groups = TariffGroup.objects.filter(version__tariff=usual.get("terms_tariff"))
    if len(kinds := {kind for group in groups for kind in group.prices}) == 1:
        usual["terms_price_kind"] = kinds.pop()
    return usual


def newcomer_view(request: HttpRequest) -> HttpResponse:
    form = NewcomerForm(request)
    if form.is_valid():
        try:
            with confirmed(request):
                customer, readings = _store(form, request.user)
        except Invalid as invalid:
            for mistake in invalid.mistakes:
                form.blame(mistake.record, mistake.error)
        else:
            for held in (each for each in readings if each.hold):
                messages.warning(request, link_to(held, _("This reading is held and is not billed.")))
            return done(request, _("The customer is saved, with the point and its meter."), record_url(customer))
    return show(request, _("New customer"), form=form, submit=_("Save"), back=url_of(Customer))


def _store(form: NewcomerForm, user: Any) -> tuple[Customer, list[Reading]]:
    by: dict[str, Any] = {"actor": user, "today": timezone.localdate()}
    numbers = count(Customer._base_manager.count() + 1)
    customer = form.record("", code=free_code(Customer, (f"K{number:05}" for number in numbers)))
    try:
        customer.full_clean()
    except ValidationError as error:
        raise Invalid([Mistake(0, customer, error)]) from error
    customer.save()
    point = form.record("point_", **{name: getattr(customer, name) for name in _ADDRESS})
    contract = form.record("contract_", point=point, customer=customer)
    save_contracts([ContractChange(contract, [form.record("terms_")], with_point=True)], **by)
    meter = form.record("meter_", point=point, installed_on=contract.start_date)
    save_meters([meter], **by)
    readings = [form.record("reading_", meter=meter)] if form.cleaned_data["reading_date"] else []
    save_readings(readings, **by)
    return customer, readings
