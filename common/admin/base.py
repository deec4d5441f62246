"""The one shape of every list and form in the back office."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db import models
from django.db.models.deletion import get_candidate_relations_to_delete
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from unfold import admin as unfold

from common import access
from common.admin import audit, extensions, forms
from common.admin.blocks import Block, Button, Facts, Note, record_url
from common.admin.pages import Asking, allowed, guarded, is_from_dashboard, show
from common.admin.paging import RecordPaginator
from common.db import counting
from common.errors import Refusal
from common.polish.text import fold

OBSTACLES_SHOWN = 5
# A filter is cheaper to count by than a search.
FILTERED_CAP = 10_000


def _some_of(relation: Any, records: Any) -> Any:
    related = relation.related_model._base_manager.filter(**{f"{relation.field.name}__in": records})
    return related.order_by()[:OBSTACLES_SHOWN]


def searched(rows: models.QuerySet[Any], fields: Sequence[str], words: Sequence[str]) -> models.QuerySet[Any]:
    """The rows that have every word in one of the fields. `search_text` is stored folded."""
    for word in words:
        tests = [
            (f"{name}__contains", fold(word)) if name.endswith("search_text") else (f"{name}__icontains", word)
            for name in fields
        ]
        rows = rows.filter(models.Q(*tests, _connector=models.Q.OR))
    return rows


def column(label: Any, show: Callable[[Any], Any], *, order: str | None = None) -> Any:
    """For a ModelAdmin's `list_display`."""
    return admin.display(lambda _admin, record: show(record), description=label, ordering=order)


def section(title: Any, *names: str, folded: bool = False) -> Any:
    """For a ModelAdmin's `fieldsets`. Names may also be parted by spaces."""
    return title, {"fields": " ".join(names).split(), "classes": ["collapse"] * folded}


def may(permission: str) -> Any:
    """The `has_…_permission` that an admin action names."""
    return lambda _admin, request: request.user.has_perm(permission)


class PolishFields:
    """Numbers and dates as clerks type them, and only the records that the user may see."""

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if isinstance(db_field, models.DecimalField):
            kwargs["form_class"] = forms.NumberField
        elif isinstance(db_field, models.IntegerField):
            kwargs["form_class"] = forms.WholeField
        elif isinstance(db_field, models.URLField):
            kwargs["assume_scheme"] = "https"
        elif type(db_field) is models.DateField:
            kwargs["form_class"] = forms.DayField
        elif db_field.choices and not db_field.has_default():
            kwargs["choices"] = db_field.get_choices(blank_choice=[("", "–")])  # so that nothing is chosen unseen
        field = super().formfield_for_dbfield(db_field, request, **kwargs)  # type: ignore[misc]
        if isinstance(db_field, models.ForeignKey) and field:
            field.widget = getattr(field.widget, "widget", field.widget)  # without the menu of pop-ups
        if isinstance(db_field, models.TextField) and field:
            field.widget.attrs["rows"] = 4
        return field


class RecordAdmin(PolishFields, unfold.ModelAdmin):
    change_form_outer_before_template = "admin/blocks/record_top.html"
    change_form_outer_after_template = "admin/blocks/record_bottom.html"
    list_before_template = "admin/blocks/record_top.html"
    compressed_fields = True
    warn_unsaved_form = True
    show_add_link = False
    show_full_result_count = False
    list_per_page = 50
    show_facets = admin.ShowFacets.NEVER
    empty_value_display = "–"

    add_label: Any = ""
    intro: Any = ""
    # Whether a record's panels stand above its form.
    panels_first = False
    # Models whose changes its history shows too, besides those of its inlines.
    history_parts: Sequence[Any] = ()

    # Those of "add", "change" and "delete" that nobody may do through Django's own pages.
    closed: Sequence[str] = ()

    def is_open(self, record: Any) -> bool:
        """Whether the record's state lets it be changed or deleted."""
        return True

    def _may(self, verb: str, request: HttpRequest, record: Any) -> bool:
        is_free = record is None or (self.is_open(record) and access.may_change(record, request.user))
        return verb not in self.closed and is_free and request.user.has_perm(self.permission(verb))

    def has_add_permission(self, request: HttpRequest) -> bool:
        return self._may("add", request, None) and access.may_add(self.model, request.user)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self._may("change", request, obj)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self._may("delete", request, obj)

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        form: Any = super().get_form(request, obj, change=change, **kwargs)

        class WithinReach(form):
            def is_valid(self) -> bool:
                if super().is_valid() and not access.may_change(self.instance, request.user):
                    self.add_error(None, str(access.SHARED))
                return super().is_valid()

        return form if access.seller_ids(request.user) is None else WithinReach

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        listing = super().get_changelist_instance(request)
        listing.full_result_count = listing.result_count  # the footer has the count; the header need not repeat it
        return listing

    def get_actions(self, request: HttpRequest) -> dict[str, Any]:
        # Deleting in bulk would pass by the look at consequences.
        return {name: action for name, action in super().get_actions(request).items() if name != "delete_selected"}

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        """A rare word reads the whole table, so its hits are kept for the count, the sums and the page."""
        found = searched(queryset, self.get_search_fields(request), search_term.split())
        keys = counting.keys_if_few(found) if search_term.split() else None
        return (found if keys is None else queryset.filter(pk__in=keys)), False

    def get_paginator(self, request: HttpRequest, queryset: Any, per_page: int, *args: Any, **kwargs: Any) -> Any:
        if queryset.model is not self.model:  # Django's own history page
            return super().get_paginator(request, queryset, per_page, *args, **kwargs)
        asked = request.GET  # a list's parameters, or an autocomplete's
        cap = counting.CAP if asked.get("q") or asked.get("term") else FILTERED_CAP
        number = asked.get("p") or asked.get("page")
        return RecordPaginator(queryset, per_page, unfiltered=self.get_queryset(request), asked=number, cap=cap)

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        """Django would load and list every record that stands in the way: all customers, for a seller."""
        in_the_way = [
            f"{capfirst(record._meta.verbose_name)}: {record}"
            for relation in get_candidate_relations_to_delete(self.opts)
            if relation.on_delete is models.PROTECT  # type: ignore[attr-defined]
            for record in _some_of(relation, objs)
        ]
        return ([], {}, set(), in_the_way) if in_the_way else super().get_deleted_objects(objs, request)

    def get_urls(self) -> list[URLPattern]:
        prefix = f"{self.opts.app_label}_{self.opts.model_name}"
        routes = {
            name: route for name in dir(type(self)) if (route := getattr(getattr(type(self), name), "route", None))
        }
        return [
            path(
                route.path,
                guarded(partial(self._serve, getattr(self, name)), self.route_for(route)),
                name=f"{prefix}_{name}",
            )
            for name, route in routes.items()
        ] + super().get_urls()

    def route_for(self, route: Any) -> Any:
        """A bare verb, such as "view", means that permission on this model."""
        names = [name if "." in name else self.permission(name) for name in route.permission.split()]
        return type(route)(route.path, " ".join(names), route.post_only)

    def permission(self, verb: str) -> str:
        return f"{self.opts.app_label}.{verb}_{self.opts.model_name}"

    def _serve(
        self, view: Callable[..., HttpResponse], request: HttpRequest, pk: int | None = None, **rest: Any
    ) -> HttpResponse:
        if pk is not None and request.user.has_perm(self.permission("view")) and (instead := self.gone(request, pk)):
            return instead
        record = [] if pk is None else [get_object_or_404(self.get_queryset(request), pk=pk)]
        if record and request.method == "POST" and not access.may_change(record[0], request.user):
            raise Refusal(str(access.SHARED))
        return view(request, *record, **rest)

    def gone(self, request: HttpRequest, key: Any) -> HttpResponse | None:
        """What to show for a record that is no more, in place of a 404."""
        return None

    # What a page shows around its list or form

    def list_pieces(self, request: HttpRequest) -> Iterable[Block | Button]:
        if self.add_label and self.has_add_permission(request):
            yield Button(self.add_label, "add/", "add", primary=True)
        if self.intro:
            yield Note(self.intro, "plain")

    def record_pieces(self, request: HttpRequest, record: Any) -> Iterable[Block | Button]:
        return ()

    def pieces(self, request: HttpRequest, record: Any) -> dict[str, Any]:
        pieces = [*self.record_pieces(request, record), *extensions.pieces_for(request, record)]
        pieces.sort(key=lambda piece: 0 if isinstance(piece, Facts) and not piece.title else getattr(piece, "rank", 9))
        return self.arrange(request, pieces)

    def arrange(self, request: HttpRequest, pieces: list[Block | Button]) -> dict[str, Any]:
        return {
            "buttons": allowed(request, (piece for piece in pieces if isinstance(piece, Button))),
            "notes": [piece for piece in pieces if isinstance(piece, Note)],
            "panels": [piece for piece in pieces if not isinstance(piece, Button | Note)],
        }

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        around = self.arrange(request, list(self.list_pieces(request))) if self.has_view_permission(request) else {}
        title = str(self.opts.verbose_name_plural).capitalize()
        try:
            return super().changelist_view(request, {**around, "title": title, **(extra_context or {})})
        except Asking as question:
            return question.response
        except Refusal as refusal:
            messages.error(request, str(refusal))
            return redirect(request.get_full_path())

    def response_post_save_add(self, request: HttpRequest, obj: Any) -> HttpResponse:
        return redirect("admin:index") if is_from_dashboard(request) else super().response_post_save_add(request, obj)

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        if record := kwargs.get("obj"):
            # A form with errors has already written them onto its record.
            stored = self.get_queryset(request).get(pk=record.pk) if request.method == "POST" else record
            context |= {
                **self.pieces(request, stored),
                "title": str(stored),
                "subtitle": None,
                "panels_first": self.panels_first,
            }
        else:
            context["title"] = self.add_label
        if record and self.has_delete_permission(request, record):
            context["buttons"].append(Button(_("Delete"), record_url(record, "delete"), "delete"))
        context |= {"show_save_and_add_another": record is None, "show_delete": False, "show_save_and_continue": False}
        return super().render_change_form(request, context, *args, **kwargs)

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        if not hasattr(self.model, "history"):
            return super().history_view(request, object_id, extra_context)
        record = self.viewable(request, object_id)
        grid = audit.as_grid(
            audit.changes_of(record, parts=[*self.history_parts, *(each.model for each in self.inlines)])
        )
        back = Button(_("Back"), record_url(record), "arrow_back")
        return show(request, _("History: %(record)s") % {"record": record}, [grid], buttons=[back])

    def viewable(self, request: HttpRequest, object_id: str) -> Any:
        if not self.has_view_permission(request):
            raise PermissionDenied
        record = self.get_object(request, object_id)
        if record is None:
            raise Http404
        return record


class PageAdmin(RecordAdmin):
    """For records that are made and changed only by actions: the record's page is its pieces, with no form."""

    closed = ("add", "change", "delete")
    shown_at = ""  # the relation whose page stands for a record's own

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        if self.has_view_permission(request) and (instead := self.gone(request, object_id)):
            return instead
        record = self.viewable(request, object_id)
        if self.shown_at:
            return redirect(record_url(getattr(record, self.shown_at)))
        around = self.pieces(request, record)
        blocks = [*around["notes"], *around["panels"]]
        return show(request, str(record), blocks, buttons=around["buttons"], opts=self.opts, original=record)


class TableInline(PolishFields, unfold.TabularInline):
    extra = 0
    hide_title = True


class FormInline(PolishFields, unfold.StackedInline):
    extra = 0
