import logging
from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import get_resolver
from django.utils import translation
from django.utils.deprecation import MiddlewareMixin

from common import scope
from common.db.collisions import is_collision
from common.tables.limits import MAX_FILE_MB, MB

View = Callable[[HttpRequest], HttpResponse]

# The admin's theme runs Alpine.js, which evaluates expressions, and sets its colours in a <style>.
POLICY = (
    "default-src 'self'; script-src 'self' 'unsafe-eval'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


def closed_scope(get_response: View) -> View:
    get_resolver().url_patterns  # noqa: B018 - loads the forms, whose lists of records are made at import

    def middleware(request: HttpRequest) -> HttpResponse:
        with scope.within(None):
            return get_response(request)

    return middleware


def content_security_policy(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", POLICY)
        return response

    return middleware


def chosen_language(get_response: View) -> View:
    """Polish until the user picks English, whatever language the browser was installed in."""

    def middleware(request: HttpRequest) -> HttpResponse:
        chosen = request.COOKIES.get(settings.LANGUAGE_COOKIE_NAME, "")
        with translation.override(chosen if chosen in dict(settings.LANGUAGES) else settings.LANGUAGE_CODE):
            response = get_response(request)
            if hasattr(response, "render"):
                response.render()
            return response

    return middleware


def request_size_limit(get_response: View) -> View:
    """Refuses by the declared length, before anything is read."""

    def middleware(request: HttpRequest) -> HttpResponse:
        length = request.headers.get("Content-Length", "")
        is_page = not request.path_info.startswith("/api/")  # the API has its own limit, and answers in JSON
        if is_page and length.isdecimal() and int(length) > (MAX_FILE_MB + 5) * MB:
            return render(request, "413.html", {"limit": MAX_FILE_MB}, status=413)
        return get_response(request)

    return middleware


class CollisionPage(MiddlewareMixin):
    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        return render(request, "409.html", status=409) if is_collision(error) else None


class StoragePage(MiddlewareMixin):
    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, OSError):
            return None
        logging.getLogger(__name__).error("A file could not be read or written", exc_info=error)
        return render(request, "503.html", status=503)
