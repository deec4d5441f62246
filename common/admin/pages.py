"""Pages beyond a model's list and form. Each names the permission that it needs."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, TypeVar
from urllib.parse import urlsplit

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db.models import Model
from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import get_script_prefix, resolve, reverse
from django.utils.http import content_disposition_header, url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _

from common.admin.blocks import Block, Button
from common.errors import Refusal
from common.importing.exporter import export_records, in_words
from common.tables.writer import CONTENT_TYPES

HOME = {"then": "dashboard"}
Row = TypeVar("Row", bound=Model)
View = TypeVar("View", bound=Callable[..., HttpResponse])


@dataclass(frozen=True)
class Route:
    path: str
    permission: str
    post_only: bool


class Asking(Exception):
    """Ends a view with a page that waits for an answer. Open transactions are undone on the way."""

    def __init__(self, response: HttpResponse) -> None:
        self.response = response


def page(path: str, *, permission: str, post_only: bool = False) -> Callable[[View], View]:
    """Makes a method of a RecordAdmin a page. With <int:pk> in the path it is given the record."""

    def mark(view: View) -> View:
        view.route = Route(path, permission, post_only)  # type: ignore[attr-defined]
        return view

    return mark


def guarded(view: Callable[..., HttpResponse], route: Route) -> Callable[..., HttpResponse]:
    def checked(request: HttpRequest, **arguments: Any) -> HttpResponse:
        if not request.user.has_perms(route.permission.split()):
            raise PermissionDenied
        if route.post_only and request.method != "POST":
            return HttpResponseNotAllowed(["POST"])
        try:
            return view(request, **arguments)
        except Asking as question:
            return question.response
        except Refusal as refusal:
            for reason in refusal.reasons:
                messages.error(request, reason)
            return go_back(request)

    checked.route = route  # type: ignore[attr-defined]
    return admin.site.admin_view(checked)


def came_from(request: HttpRequest) -> str:
    address = request.headers.get("Referer", "")
    return address if url_has_allowed_host_and_scheme(address, {request.get_host()}) else reverse("admin:index")


def go_back(request: HttpRequest) -> HttpResponse:
    return redirect("admin:index" if came_from(request) == request.build_absolute_uri() else came_from(request))


def allowed(request: HttpRequest, buttons: Iterable[Button]) -> list[Button]:
    return [button for button in map(_as_routed, buttons) if request.user.has_perms(button.permission.split())]


def _as_routed(button: Button) -> Button:
    if not button.url.startswith("/"):
        return button
    found = resolve(urlsplit(button.url).path.removeprefix(get_script_prefix()[:-1]))
    if route := getattr(found.func, "route", None):
        return replace(button, permission=route.permission, post=route.post_only)
    if (owner := getattr(found.func, "model_admin", None)) and str(found.url_name).endswith("_add"):
        return replace(button, permission=owner.permission("add"))
    return button


def show(
    request: HttpRequest,
    title: Any,
    blocks: Iterable[Block | None] = (),
    *,
    buttons: Iterable[Button] = (),
    filters: forms.Form | None = None,
    form: forms.BaseForm | None = None,
    submit: Any = "",
    carried: Sequence[tuple[str, str]] = (),
    back: str = "",
    template: str = "admin/page.html",
    **context: Any,
) -> HttpResponse:
    """Buttons, `filters`, blocks, and then a form if there is a `submit` label. `carried` values go on unseen."""
    context |= {"title": title, "blocks": list(filter(None, blocks)), "buttons": allowed(request, buttons)}
    context |= {"filters": filters, "form": form, "submit": submit, "carried": carried, "back": back}
    return render(request, template, admin.site.each_context(request) | context)


def posted(request: HttpRequest) -> dict[str, Any]:
    """The arguments that bind a form on POST and leave it blank on GET."""
    return {"data": request.POST, "files": request.FILES} if request.method == "POST" else {}


def attempt(form: forms.BaseForm, act: Callable[[], HttpResponse | None]) -> HttpResponse | None:
    """Acts on a valid form. A refusal goes onto the form, so that nothing typed is lost."""
    if form.is_valid():
        try:
            return act()
        except Refusal as refusal:
            for reason in refusal.reasons:
                form.add_error(None, reason)
    return None


def done(request: HttpRequest, message: Any, url: str) -> HttpResponse:
    messages.success(request, message)
    return redirect("admin:index" if is_from_dashboard(request) else url)


def is_from_dashboard(request: HttpRequest) -> bool:
    """The dashboard's links carry `HOME`, so that a finished step leads back to the next."""
    return HOME.items() <= request.GET.dict().items()


def carried_on(request: HttpRequest, *besides: str) -> list[tuple[str, str]]:
    return [(name, value) for name in request.POST for value in request.POST.getlist(name) if name not in besides]


def require_sure(request: HttpRequest, title: Any, blocks: Sequence[Block], *, submit: Any, about: Any) -> None:
    """Asks before a POST takes effect, and again if `about`, what the question rests on, has changed since."""
    seen = hashlib.sha256(repr(about).encode()).hexdigest()[:16]
    if request.POST.get("_sure") != seen:
        carried, back = [*carried_on(request, "_sure"), ("_sure", seen)], came_from(request)
        raise Asking(show(request, title, blocks, submit=submit, carried=carried, back=back))


def download(content: bytes, name: str) -> HttpResponse:
    types = {**CONTENT_TYPES, "pdf": "application/pdf", "xml": "application/xml"}
    response = HttpResponse(content, content_type=types.get(name.rpartition(".")[2], "application/octet-stream"))
    response["Content-Disposition"] = str(content_disposition_header(as_attachment=True, filename=name))
    return response


def chosen_format(request: HttpRequest) -> str:
    return "csv" if request.GET.get("format") == "csv" else "xlsx"


def key_in_query(request: HttpRequest, name: str) -> int:
    """0, which no record has, for anything that is not a key."""
    key = request.GET.get(name, "")
    return int(key) if key.isdecimal() and len(key) < 18 else 0


def named_in_query(request: HttpRequest, model: type[Row], name: str) -> Row:
    return get_object_or_404(model._default_manager.all(), pk=key_in_query(request, name))


@contextmanager
def asking(request: HttpRequest, title: Any, form: Any, *blocks: Block | None, **more: Any) -> Iterator[dict[str, Any]]:
    """Shows a form, or a form class, until the block takes its values without a Refusal. `more` goes to `show`."""
    form = form(**posted(request)) if isinstance(form, type) else form
    if form.is_valid():
        try:
            yield form.cleaned_data
            return
        except Refusal as refusal:
            form.add_error(None, forms.ValidationError(list(refusal.reasons)))
    raise Asking(show(request, title, blocks, form=form, **{"submit": _("Save"), "back": "../change/", **more}))


def wants_words(request: HttpRequest) -> bool:
    return request.GET.get("format") == "readable"


def exported(
    request: HttpRequest, name: str, columns: Mapping[str, Any], records: Iterable[Any], **choices: Any
) -> HttpResponse:
    """`choices` are those of the columns that hold codes."""
    records = in_words(records, **choices) if wants_words(request) else records
    return download(export_records(columns, records, chosen_format(request)), f"{name}.{chosen_format(request)}")
