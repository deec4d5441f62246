"""The two doors of the customer pages. Views get the customer from here, and reach records only through them."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache

from common import scope
from common.admin.visitors import address_of
from portal import limits
from portal.signing_in import signed_in_customer
from tariffs.models import Seller

View = Callable[..., HttpResponse]


def _too_many(request: HttpRequest) -> HttpResponse:
    response = render(request, "429.html", status=429)
    response["Retry-After"] = int(limits.QUARTER_HOUR.total_seconds())
    return response


def _seller(mark: str) -> Seller:
    with scope.everyone():
        seller = get_object_or_404(Seller, mark=mark.upper(), has_portal=True)
    scope.open_for(scope.Reach([seller.pk]))
    return seller


def for_visitors(view: View) -> View:
    @never_cache
    @wraps(view)
    def guarded(request: HttpRequest, mark: str, **arguments: Any) -> HttpResponse:
        seller = _seller(mark)
        if request.method == "POST" and not limits.SIGN_INS_FROM_AN_ADDRESS.allows(address_of(request), timezone.now()):
            return _too_many(request)
        return view(request, seller, **arguments)

    return guarded


def for_customers(view: View) -> View:
    @never_cache
    @wraps(view)
    def guarded(request: HttpRequest, mark: str, **arguments: Any) -> HttpResponse:
        seller, now = _seller(mark), timezone.now()
        customer = signed_in_customer(request, seller, now)
        if customer is None:
            return redirect("portal:sign_in", mark)
        scope.open_for(scope.Reach([seller.pk], customer.pk))
        limit = limits.SUBMISSIONS_OF_A_CUSTOMER if request.method == "POST" else limits.PAGES_OF_A_CUSTOMER
        return view(request, customer, **arguments) if limit.allows(customer.pk, now) else _too_many(request)

    return guarded
