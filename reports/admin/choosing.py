"""The seller and month that a report is for."""

from datetime import date
from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.admin.blocks import Button, Note
from common.admin.forms import MonthField, StyledForm
from common.admin.pages import Asking, show
from common.days import add_months, month_of
from common.polish import formatting
from tariffs.models import Seller


class MonthForm(StyledForm):
    seller = forms.ModelChoiceField(Seller.objects.all(), label=_("Seller"), empty_label=None)
    month = MonthField(label=_("Month"))


def chosen_month(request: HttpRequest, title: Any, about: Any, *buttons: Button) -> tuple[MonthForm, Seller, date]:
    """Until both are chosen, the page shows only its form."""
    usual = {"month": add_months(month_of(timezone.localdate()), -1), "seller": request.GET.get("seller")}
    form = MonthForm(request.GET if "month" in request.GET else None, initial=usual)
    if not form.is_valid():
        raise Asking(show(request, title, [Note(about, "plain")], filters=form, buttons=buttons))
    return form, form.cleaned_data["seller"], form.cleaned_data["month"]


def query_of(seller: Seller, month: date) -> dict[str, Any]:
    return {"seller": seller.pk, "month": formatting.month(month)}
