from collections import defaultdict
from collections.abc import Iterable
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
from common.days import Period, add_months
from common.polish.formatting import money, month, plain
from reports.registers import AGED, EXCISE, REGISTERS, VAT, Record, Register
from tariffs.models import Seller

SHOWN = 100
UNSHOWN = {"seller", "month", "nip", "address", "type", "cn", "date", "gj_per_m3", "rate"}


class RegisterForm(StyledForm):
    register = forms.ChoiceField(label=_("Register"), choices=[(kind, each.title) for kind, each in REGISTERS.items()])
    seller = forms.ModelChoiceField(Seller.objects.all(), label=_("Seller"), empty_label=None)
    month = MonthField(label=_("Month"))


def _summary(register: Register, records: Iterable[Record]) -> list[Record]:
    """Totals: by rate for VAT, by taxed or not for excise, and of all."""
    by = "vat_rate" if register is VAT else "taxed" if register is EXCISE else ""
    sums: dict[Any, Record] = defaultdict(lambda: dict.fromkeys(register.summed, 0))
    for record in records:
        for key in (*([record[by]] if by and record[by] is not None else []), "all"):
            for name in register.summed:
                if record[name] is not None:
                    sums[key][name] += record[name]
    whole, first = sums.pop("all", dict.fromkeys(register.summed, 0)), next(iter(register.columns))
    rows = [*({by: key, **sums[key]} for key in sorted(sums, reverse=True)), whole]
    return [{**dict.fromkeys(register.columns), first: str(_("Total")), **row} for row in rows]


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
    kind, seller, days = typed["register"], typed["seller"], Period.month(typed["month"])
    register, sellers = REGISTERS[kind], Seller.objects.filter(pk=seller.pk)
    if register is AGED:
        days = Period(days.first, max(min(days.last, today), days.first))
    records = list(register.records(sellers, days))
    summary = _summary(register, records)
    if "format" in request.GET:
        return exported(
            request,
            f"{kind}-{seller.mark}-{days.first:%Y-%m}",
            register.columns,
            chain(records, summary),
            type=Invoice.Type,
        )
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
