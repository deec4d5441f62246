from decimal import Decimal
from itertools import chain
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.models import Invoice
from common.admin.blocks import Block, Grid, Note
from common.admin.forms import MonthField, StyledForm
from common.admin.pages import exported, show
from common.admin.transfers import export_buttons
from common.days import add_months
from common.polish.formatting import money, month, plain
from reports.registers import EXCISE, REGISTERS, VAT, Record, days_of_register, with_totals
from reports.vat import only
from tariffs.models import Seller

SHOWN = 100
UNSHOWN = {"seller", "month", "nip", "address", "type", "cn", "date", "gj_per_m3", "rate"}


class RegisterForm(StyledForm):
    register = forms.ChoiceField(label=_("Register"), choices=[(kind, each.title) for kind, each in REGISTERS.items()])
    seller = forms.ModelChoiceField(Seller.objects.all(), label=_("Seller"), empty_label=None)
    month = MonthField(label=_("Month"))


def _cell(value: Any) -> str:
    return "" if value is None else str(_("yes") if value else _("no")) if isinstance(value, bool) else plain(value)


def registers_view(request: HttpRequest) -> HttpResponse:
    today = timezone.localdate()
    form = RegisterForm(
        request.GET if "register" in request.GET else None, initial={"month": month(add_months(today, -1))}
    )
    if not form.is_valid():
        about = Note(_("Each register is checked against the ledger, and downloads as XLSX or CSV."), "plain")
        return show(request, _("Registers"), [about], filters=form)
    typed = form.cleaned_data
    kind, seller, register = typed["register"], typed["seller"], REGISTERS[typed["register"]]
    sellers, days = only(seller), days_of_register(register, typed["month"], today)
    summary: list[Record] = []
    every = with_totals(register, register.records(sellers, days), summary)
    if "format" in request.GET:
        name = f"{kind}-{seller.mark}-{days.first:%Y-%m}"
        return exported(request, name, register.columns, chain(every, summary), type=Invoice.Type)
    records = [record for place, record in enumerate(every) if place <= SHOWN]
    amounts = {
        "register": money(Decimal(summary[-1][register.tied])),
        "ledger": money(register.in_ledger(sellers, days)),
    }
    blocks: list[Block] = [
        Note(_("It ties to the ledger: %(ledger)s.") % amounts, "good")
        if amounts["register"] == amounts["ledger"]
        else Note(
            _("The register has %(register)s, but the ledger %(ledger)s. Have the books checked.") % amounts,
            "bad",
        )
    ]
    if register is EXCISE:
        blocks.append(
            Note(_("Excise due for the month: %(amount)s.") % {"amount": money(Decimal(summary[-1]["excise"]))})
        )
    hidden = UNSHOWN if register in (VAT, EXCISE) else set()
    names = [name for name in register.columns if name not in hidden]
    rows = [[_cell(record[name]) for name in names] for record in (*records[:SHOWN], *summary)]
    for row in rows[-len(summary) :]:
        row[0] = str(_("Total") if row is rows[-1] else _("Subtotal"))
    note = _("The first %(count)s rows.") % {"count": SHOWN} if len(records) > SHOWN else ""
    blocks.append(
        Grid(
            register.title,
            [register.columns[name] for name in names],
            rows[:-1],
            len(register.summed),
            foot=rows[-1],
            note=note,
            empty=_("None."),
        )
    )
    return show(
        request,
        _("Registers"),
        blocks,
        filters=form,
        buttons=export_buttons(request, request.path, has_codes=register in (VAT, EXCISE)),
    )
