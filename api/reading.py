"""GET KIND/: any export, a page at a time."""

from datetime import date
from typing import Any
from urllib.parse import urlencode

from django.db.models import Q
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils import timezone
from django.utils.translation import gettext as _
from ninja import Query, Router, Schema
from pydantic import Field, create_model

from api import errors
from api.access import require
from api.errors import Refused
from api.listings import Asked, Listing
from api.values import Code, Day, Key
from common.days import Period
from common.scope import Reach, narrowed
from common.tables import writer
from common.tables.cells import YEARS
from customers.models import Customer, Point
from tariffs.models import Seller

PAGE, LARGEST_PAGE = 100, 500


class Page(Schema):
    results: list[dict[str, Any]]
    next: str | None


def _filters(name: str, listing: Listing) -> Any:
    fields: dict[str, Any] = {
        each: (Code, None) for each in ("seller", "customer", "point") if each == "seller" or each in listing.paths
    }
    if "day" in listing.paths:
        fields |= {"first": (Day, Field(None, alias="from")), "last": (Day, Field(None, alias="to"))}
    paging: dict[str, Any] = {"cursor": (Key, 0), "limit": (int, Field(PAGE, ge=1, le=LARGEST_PAGE))}
    return create_model(f"Filters_{name}", __base__=Schema, as_of=(Day, None), **fields, **paging)


def _page(request: HttpRequest, listing: Listing, typed: Any) -> HttpResponse:
    require(request, *listing.permissions)
    if unknown := request.GET.keys() - {field.alias or name for name, field in type(typed).model_fields.items()}:
        raise Refused(422, _("This list has no such filter."), column=min(unknown))
    as_of, first, last = (
        typed.as_of or timezone.localdate(),
        getattr(typed, "first", None),
        getattr(typed, "last", None),
    )
    if first and first > (last or first):
        raise Refused(422, _("The end is before the start."), column="to")
    first = first or date(YEARS.start, 1, 1)
    sellers = Seller.objects.filter(code=typed.seller) if typed.seller else Seller.objects.all()
    asked = Asked(sellers, Period(first, last or max(as_of, first)), as_of)
    rows = listing.rows(asked).prefetch_related(None)
    if typed.seller:
        rows = narrowed(rows, Reach(list(sellers.values_list("pk", flat=True))))
    for name, model in (("customer", Customer), ("point", Point)):
        if code := getattr(typed, name, None):
            rows = rows.filter(
                **{f"{listing.paths[name]}__in": model.objects.filter(code=code).values("pk")}
            ).distinct()
    if (day := listing.paths.get("day")) and (typed.first or last):
        rows = rows.filter(**{f"{day}__range": (first, last or date.max)})
    keys = list(rows.filter(pk__gt=typed.cursor).order_by("pk").values_list("pk", flat=True)[: typed.limit + 1])
    following = None
    if len(keys) > typed.limit:
        query = urlencode({**request.GET.dict(), "cursor": keys[typed.limit - 1]})
        following = request.build_absolute_uri(f"{request.path}?{query}")
    results = list(listing.records(Q(pk__in=keys[: typed.limit]), asked)) if keys else []
    return JsonResponse({"results": results, "next": following}, encoder=writer.Encoder)


def add_list(router: Router, name: str, listing: Listing) -> None:
    filters = _filters(name, listing)

    def view(request: HttpRequest, asked: filters = Query(...)) -> HttpResponse:  # type: ignore[valid-type]  # noqa: B008
        return _page(request, listing, asked)

    about = f"Each record has: {', '.join(listing.columns)}."
    router.get(
        f"{name}/",
        response={200: Page, **errors.answers()},
        operation_id=f"list_{name}",
        url_name=name,
        summary=f"List {name}",
        description=about,
        tags=["exports"],
    )(view)
