"""POST quotes/: what some terms, days and use would cost."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Any, Literal

from django.http import HttpRequest
from django.utils.translation import gettext as _
from ninja import Router, Schema
from pydantic import Field

from api import errors
from api.access import require
from api.billing import seller_named
from api.errors import Refused
from api.values import Code, Day, Strict
from billing.analysis.quoting import quote_terms
from billing.rating import facts
from billing.rating.blocked import Blocked
from common.days import Period
from common.errors import Refusal
from common.importing.resource import not_found
from common.money import total, trimmed
from common.polish.wording import say
from tariffs.catalogue import price_lists
from tariffs.models import Seller, Tariff
from tariffs.pricelist import NotInTariff, PriceList

LONGEST_DAYS = 400
Quantity = Annotated[int, Field(ge=0, le=10**10)]

router = Router(tags=["billing"])


class Question(Strict):
    """Give `kwh`, or `m3` with its `conversion_factor`."""

    seller: Code
    tariff: Code
    capacity: Annotated[int, Field(ge=1, le=10**8)]
    price_kind: Literal["exempt", "heating", "resale", "reserve"]
    first_day: Day = Field(alias="from")
    last_day: Day = Field(alias="to")
    kwh: Quantity | None = None
    m3: Quantity | None = None
    conversion_factor: Annotated[Decimal, Field(ge=5, le=15, decimal_places=3)] | None = None
    annual_kwh: Quantity | None = None
    group: Code | None = None
    heating_share: Annotated[Decimal, Field(ge=0, le=100, decimal_places=4)] | None = None
    margin: Annotated[Decimal, Field(ge=-1000, le=1000, decimal_places=4)] | None = None
    distribution_tariff: Code | None = None
    distribution_group: Code | None = None


class QuotedLine(Schema):
    kind: str
    name: str
    first_day: date
    last_day: date
    quantity: str
    unit: str
    unit_price: str
    net: str


class Quote(Schema):
    tariff: str
    group: str
    kwh: int
    net: str
    vat: str
    gross: str
    lines: list[QuotedLine]
    explanation: list[str]


def _price_list(code: str, seller: Seller | None, column: str) -> PriceList:
    if tariff := Tariff.objects.filter(seller=seller, code__iexact=code).first():
        return price_lists([tariff.pk])[tariff.pk]
    raise Refused(422, not_found(Tariff._meta.verbose_name, code), column=column)


def _terms(asked: Question, seller: Seller) -> facts.Terms:
    operators = (
        _price_list(asked.distribution_tariff, None, "distribution_tariff") if asked.distribution_tariff else None
    )
    return facts.Terms(
        valid_from=date.min,
        tariff=_price_list(asked.tariff, seller, "tariff"),
        group=asked.group or "",
        distribution_tariff=operators,
        distribution_group=asked.distribution_group or "",
        **{name: getattr(asked, name) for name in ("capacity", "price_kind", "annual_kwh", "heating_share", "margin")},
    )


@router.post("quotes/", response={200: Quote, **errors.answers()}, url_name="quotes")
def quote(request: HttpRequest, asked: Question) -> dict[str, Any]:
    """Priced as the first bill of a contract that begins on `from`. Nothing is stored."""
    require(request, "tariffs.view_tariff")
    if not 0 <= (asked.last_day - asked.first_day).days < LONGEST_DAYS:
        raise Refused(422, _("A quote is for 1 to %(limit)s days.") % {"limit": LONGEST_DAYS}, column="to")
    if (asked.kwh is None) == (asked.m3 is None) or (asked.m3 is None) != (asked.conversion_factor is None):
        raise Refused(422, _("Give either kwh, or m3 with its conversion_factor."))
    seller, days = seller_named(asked.seller), Period(asked.first_day, asked.last_day)
    try:
        bill = quote_terms(_terms(asked, seller), days, m3=asked.m3, factor=asked.conversion_factor, kwh=asked.kwh)
    except (Blocked, NotInTariff) as obstacle:
        raise Refusal(say(obstacle.reason)) from obstacle
    vat = total(row.vat for row in bill.vat_table(seller.vat_rounding))
    lines = [
        {
            "kind": line.kind,
            "name": say(line.name),
            "first_day": line.period.first,
            "last_day": line.period.last,
            "quantity": f"{trimmed(line.quantity):f}",
            "unit": line.unit,
            "unit_price": f"{trimmed(line.unit_price, 2):f}",
            "net": str(line.net),
        }
        for line in bill.lines
    ]
    steps = (*bill.steps, *(step for line in bill.lines for step in line.steps))
    return {
        **{name: getattr(bill, name) for name in ("tariff", "group", "kwh")},
        **{"net": str(bill.net), "vat": str(vat), "gross": str(bill.net + vat)},
        "lines": lines,
        "explanation": list(dict.fromkeys(say(step) + (f" [{step.clause}]" if step.clause else "") for step in steps)),
    }
