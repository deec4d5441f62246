"""The trial bill on a tariff version's page."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from billing.analysis.quoting import quote
from billing.printing.layout import UNITS
from billing.rating.blocked import Blocked
from billing.rating.results import Bill
from common.admin.blocks import Block, Grid, Note, Partial
from common.admin.extensions import extends
from common.admin.forms import MonthField, NumberField, StyledForm, WholeField
from common.days import Period, month_of
from common.money import total, trimmed
from common.polish.formatting import money, month, number
from common.polish.wording import say
from tariffs.catalogue import series_of, version_of
from tariffs.models import PriceKind, TariffVersion
from tariffs.pricelist import Group, NotInTariff

ASSUMED_INDEX = 200


class TrialForm(StyledForm):
    prefix = "trial"

    group = forms.ChoiceField(label=_("Group"))
    price_kind = forms.ChoiceField(label=_("Kind of price"), choices=PriceKind.choices)
    month = MonthField(label=_("Month"))
    m3 = WholeField(label=_("Use (m³)"), min_value=0, max_value=10**9)
    factor = NumberField(label="kWh/m³", min_value=5, max_value=15)
    capacity = WholeField(label=_("Capacity (kWh/h)"), min_value=1, max_value=10**7)
    index_value = NumberField(label=_("Assumed index (zł/MWh)"), required=False, min_value=0, max_value=5000)


def _usual(version: TariffVersion, group: Group) -> dict[str, Any]:
    capacity = group.capacity_up_to or (group.capacity_below or 0) - 1
    values = {"group": group.code, "price_kind": next(iter(group.prices), "exempt"), "month": month(version.valid_from)}
    values |= {
        "m3": "1000",
        "factor": "11",
        "capacity": str(capacity if capacity > 0 else (group.capacity_above or 99) + 1),
    }
    days = Period.month(month_of(version.valid_from))
    if group.index and series_of(group.index.code).missing(days, with_volumes=group.index.mean == "volume"):
        values["index_value"] = str(ASSUMED_INDEX)
    return {f"trial-{name}": value for name, value in values.items()}


def _grid(bill: Bill, rounding: str) -> Grid:
    rows: list[list[Any]] = [
        [
            say(line.name),
            f"{number(trimmed(line.quantity))} {UNITS.get(line.unit, line.unit)}",
            number(trimmed(line.unit_price, 2)),
            money(line.net),
        ]
        for line in bill.lines
    ]
    vat = total(row.vat for row in bill.vat_table(rounding))
    rows += [[_("Net"), "", "", money(bill.net)], [f"VAT {number(trimmed(bill.vat_rate))}%", "", "", money(vat)]]
    head, foot = (
        [_("Item"), _("Quantity"), _("Net price (zł)"), _("Amount")],
        [_("Gross"), "", "", money(bill.net + vat)],
    )
    return Grid("", head, rows, 3, foot=foot, note=" ".join(say(line.indexed) for line in bill.lines if line.indexed))


@extends(TariffVersion)
def trial_bill(request: HttpRequest, stored: TariffVersion) -> Iterable[Block]:
    version = version_of(stored)
    if not (groups := {group.code: group for group in version.groups}):
        return
    form = TrialForm(request.GET if "trial-group" in request.GET else _usual(stored, version.groups[0]))
    form.fields["group"].choices = [(code, code) for code in groups]  # type: ignore[attr-defined]
    if not any(group.index for group in version.groups):
        del form.fields["index_value"]
    result: Block | None = None
    if form.is_valid():
        typed, seller = dict(form.cleaned_data), stored.tariff.seller
        try:
            result = _grid(
                quote(version, groups[typed.pop("group")], **typed), seller.vat_rounding if seller else "total"
            )
        except (Blocked, NotInTariff) as obstacle:
            result = Note(say(obstacle.reason), "warn")
    yield Partial("billing/trial.html", {"form": form, "result": result})
