from collections.abc import Iterable
from itertools import count
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.text import capfirst, slugify
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminTextInputWidget, UnfoldBooleanWidget

from common import access
from common.admin.base import column, section
from common.admin.blocks import Block, Button, Grid, link_to, url_of
from common.admin.forms import UploadField
from common.admin.transfers import TransferAdmin
from common.errors import Refusal
from common.polish.formatting import day
from common.polish.identifiers import spaced_account
from common.polish.text import fold
from common.printing.letterhead import logo_uri
from common.writing import free_code
from tariffs.models import Seller, TariffVersion
from tariffs.models.seller import TRADER
from tariffs.sellers import store_logo


class BirthdayField(forms.DateField):
    """`DayField` takes no day before 1990."""

    def __init__(self, **kwargs: Any) -> None:
        widget = UnfoldAdminTextInputWidget({"placeholder": _("DD.MM.YYYY")})
        super().__init__(input_formats=["%d.%m.%Y", "%Y-%m-%d"], widget=widget, **kwargs)


class SellerForm(forms.ModelForm):
    trader_born_on = BirthdayField(label=capfirst(_("sole trader's date of birth")), required=False)
    new_logo = UploadField(label=_("New logo"), help_text=_("PNG or JPEG, up to 5 MB."), required=False, max_mb=5)
    remove_logo = forms.BooleanField(label=_("Remove the logo"), required=False, widget=UnfoldBooleanWidget)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "optima_base" in self.fields:
            self.fields["optima_base"].required = False
        if "code" in self.fields and not self.instance.pk:
            self.fields["code"].required, self.fields["code"].help_text = False, _("Empty: taken from the name.")

    def clean_code(self) -> str:
        stem = slugify(fold(self.cleaned_data.get("name", ""))).partition("-")[0][:30] or "s"
        return self.cleaned_data["code"] or free_code(Seller, (f"{stem}{n if n > 1 else ''}" for n in count(1)))

    def clean_optima_base(self) -> str:
        return self.cleaned_data["optima_base"] or self.instance.optima_base

    def clean_new_logo(self) -> str:
        upload = self.cleaned_data["new_logo"]
        try:
            return store_logo(upload.read()) if upload else ""
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from refusal

    def save(self, commit: bool = True) -> Any:
        if self.cleaned_data["new_logo"] or self.cleaned_data["remove_logo"]:
            self.instance.logo = self.cleaned_data["new_logo"]
        return super().save(commit)


@admin.register(Seller)
class SellerAdmin(TransferAdmin):
    import_kind = "sellers"
    form = SellerForm
    add_label = _("Add a seller")
    list_display = ["name", "code", "nip", "city", "account"]
    search_fields = ["name", "code", "nip"]
    readonly_fields = ["current_logo"]
    fieldsets = [
        section(None, "name nip street postal_code city bank_account email phone"),
        section(
            _("Invoices"),
            "code mark current_logo new_logo remove_logo footer efficiency_url",
            "vat_rounding settles_by_correction review_above",
            folded=True,
        ),
        section(
            _("Customer service"),
            "has_portal bonifikata_outside_vat warns_before_suspension complaint_stays_suspension",
            folded=True,
        ),
        section(_("Payments"), "virtual_account_prefix statement_accounts", folded=True),
        section(_("Accounts"), "tax_office optima_base", *TRADER, folded=True),
        section(_("Households"), "sends_households debt_years refund_years keep_years", folded=True),
    ]

    account = column(_("bank account"), lambda seller: spaced_account(seller.bank_account))
    current_logo = column(
        _("logo"), lambda seller: format_html('<img class="gz-logo" alt="–" src="{}">', logo_uri(seller.logo.name))
    )

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        hidden = set() if obj and obj.logo else {"current_logo", "remove_logo"}
        if obj and not self.has_change_permission(request, obj):
            hidden |= {"new_logo", "remove_logo"}
        return [
            (name, part | {"fields": [each for each in part["fields"] if each not in hidden]})
            for name, part in self.fieldsets
        ]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return access.seller_ids(request.user) is None and super().has_add_permission(request)

    def record_pieces(self, request: HttpRequest, record: Seller) -> Iterable[Block | Button]:
        yield Button(_("Load a tariff"), url_of(TariffVersion, "load", seller=record.pk), "upload")
        yield Button(_("Set up a price list"), url_of(TariffVersion, "new", seller=record.pk), "add")
        versions = TariffVersion.objects.filter(tariff__seller=record).select_related("tariff")
        rows = [[link_to(each, each.name), each.tariff.code, day(each.valid_from)] for each in versions]
        yield Grid(
            _("Tariffs"), [_("Version"), _("Code"), _("Valid from")], rows, empty=_("This seller has no tariff yet.")
        )
