from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from common.admin.base import RecordAdmin, column
from common.admin.blocks import figure
from common.admin.transfers import TransferAdmin
from common.admin.watching import WatchedAdmin
from common.money import trimmed
from common.polish import formatting
from tariffs.admin.doubts import ask_about_records
from tariffs.catalogue import check_offer
from tariffs.models import CalorificValue, ExciseRate, GroupOffer, ReferencePrice, Tariff, VatRate
from tariffs.models.reference import PLAUSIBLE
from tariffs.models.tariff import PRICE_FIELDS


class CalorificForm(forms.ModelForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if unit := self.fields.get("unit"):
            unit.required, unit.help_text = False, _("Empty: the one that the value fits.")

    def clean_unit(self) -> str:
        is_in_mj = self.cleaned_data.get("value", 0) >= PLAUSIBLE["MJ/m3"][0]
        return self.cleaned_data["unit"] or (CalorificValue.Unit.MJ if is_in_mj else CalorificValue.Unit.KWH)


@admin.register(CalorificValue)
class CalorificValueAdmin(WatchedAdmin, TransferAdmin):
    form = CalorificForm
    import_kind = "calorific_values"
    add_label = _("Add a calorific value")
    intro = _("The operator publishes a value for each area and month. It turns m³ into kWh.")
    list_display = ["area", "month_name", "shown_value"]
    list_filter = ["area"]
    search_fields = ["area"]

    month_name = column(_("month"), lambda record: formatting.month(record.month), order="month")
    shown_value = column(
        _("value"), lambda record: figure(f"{formatting.number(trimmed(record.value, 3))} {record.get_unit_display()}")
    )


@admin.register(VatRate)
class VatRateAdmin(WatchedAdmin):
    add_label = _("Add a rate")
    intro = _("VAT on gas and distribution. A period takes the rate of its last day.")
    list_display = ["valid_from", "rate"]


@admin.register(ExciseRate)
class ExciseRateAdmin(RecordAdmin):
    add_label = _("Add a rate")
    intro = _(
        "Heating prices already include excise. These rates give the amount shown on invoices and in the register."
    )
    list_display = ["valid_from", "rate", "gj_per_m3", "gj_per_m3_lw", "gj_per_m3_ls"]


@admin.register(Tariff)
class TariffAdmin(RecordAdmin):
    add_label = _("Add a tariff")
    list_display = ["code", "kind", "seller"]
    list_select_related = ["seller"]

    def get_readonly_fields(self, request: Any, obj: Any = None) -> list[str]:
        return ["kind", "seller"] if obj else []


class OfferForm(forms.ModelForm):
    def _post_clean(self) -> None:
        super()._post_clean()  # type: ignore[misc]
        if not self.errors:
            try:
                check_offer(self.instance)
            except forms.ValidationError as error:
                self.add_error(None, error)


@admin.register(GroupOffer)
class GroupOfferAdmin(WatchedAdmin):
    form = OfferForm
    add_label = _("Add an offer")
    intro = _("Rates below the tariff's, open to every customer of a group on the same terms.")
    list_display = ["name", "tariff", "group", "valid_from", "valid_to", "for_everyone"]
    list_select_related = ["tariff"]
    fields = ["tariff", "name", "group", "valid_from", "valid_to", "for_everyone", *PRICE_FIELDS, "subscription"]

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        ask_about_records(request, [obj])
        super().save_model(request, obj, form, change)


@admin.register(ReferencePrice)
class ReferencePriceAdmin(TransferAdmin):
    import_kind = "reference_prices"
    add_label = _("Add a price")
    intro = _("The seller's mean purchase price. Gas-quality bonifikaty and the charge for illegal use need it.")
    list_display = ["__str__", "seller", "shown_price"]
    list_select_related = ["seller"]

    shown_price = column(_("price (gr/kWh)"), lambda record: figure(formatting.number(trimmed(record.price, 3))))
