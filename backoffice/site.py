from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path
from unfold.sites import UnfoldAdminSite

from common import access, scope


class BackOffice(UnfoldAdminSite):
    """Its pages import models, so they are imported late: the site itself is made while the apps still load."""

    site_title = "Gazownik"

    def has_permission(self, request: HttpRequest) -> bool:
        import django_otp

        user: Any = request.user
        if not super().has_permission(request):
            return False
        if not hasattr(request, "passed_second_factor"):
            request.passed_second_factor = user.is_verified() or not django_otp.user_has_device(user)  # type: ignore[attr-defined]
        if request.passed_second_factor:  # type: ignore[attr-defined]
            scope.open_for(scope.Reach(access.seller_ids(user)))
        return request.passed_second_factor  # type: ignore[attr-defined]

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Any]:
        """Django would make it for every page, and our menu does not use it."""
        return []

    def index(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        from backoffice.dashboard import dashboard

        return dashboard(request)

    def app_index(self, request: HttpRequest, app_label: str, extra_context: Any = None) -> HttpResponse:
        return redirect("admin:index")

    def search(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        from backoffice.search import search

        return search(request)

    def extra_urls(self) -> list[URLPattern]:
        from backoffice.changes import changes
        from backoffice.files import pages as files
        from backoffice.privacy import pages as privacy
        from backoffice.signing_in import two_factor
        from common.admin.pages import Route, guarded
        from reports.pages import registers_view

        registers = guarded(registers_view, Route("", "payments.view_ledgerentry", False))
        return [
            path("payments/ledgerentry/registers/", registers, name="payments_ledgerentry_registers"),
            *privacy.urls(),
            *files.urls(),
            path("changes/", guarded(changes, Route("", "customers.view_customer", False)), name="changes"),
            path("two-factor/", guarded(two_factor, Route("", "", False)), name="two_factor"),
        ]
