"""Consequences before saving: a change behind issued invoices is shown, and stored only when confirmed."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from common import access, consequences
from common.admin.base import RecordAdmin
from common.admin.blocks import Block, Grid, Note, link
from common.admin.pages import Asking, carried_on, show
from common.consequences import Effect
from common.db.locks import lock_facts
from common.errors import Refusal
from common.money import total
from common.polish import formatting
from common.writing import Mistake, Writer

CONFIRMED = "_consequences_seen"
ROWS_SHOWN = 200


def effect_blocks(request: HttpRequest, effects: Sequence[Effect]) -> list[Block]:
    sellers = access.seller_ids(request.user)
    visible = [effect for effect in effects if sellers is None or effect.seller_id in sellers]
    rows = [
        [
            link(reverse("admin:billing_invoice_change", args=[effect.invoice_id]), effect.number),
            effect.customer,
            effect.point,
            formatting.period(effect.period),
            effect.note,
            formatting.money(effect.before),
            "" if effect.after is None else formatting.money(effect.after),
            "" if effect.difference is None else formatting.signed_money(effect.difference),
        ]
        for effect in visible[:ROWS_SHOWN]
    ]
    head = [_("Invoice"), _("Customer"), _("Point"), _("Period"), _("Note")]
    head += [_("Net now"), _("Net after"), _("Difference")]
    whole = total(effect.difference for effect in visible if effect.difference is not None)
    text = _(
        "This change reaches periods that are already invoiced: %(count)s. Nothing is saved yet. "
        "Issued invoices stay as they are; saving prepares draft corrections."
    )
    foot = [_("Total"), *[""] * 6, formatting.signed_money(whole)]
    return [Note(text % {"count": len(effects)}, "warn"), Grid(_("What would change"), head, rows, 3, foot=foot)]


def require_confirmation(request: HttpRequest, effects: list[Effect]) -> None:
    """Call inside `confirmed`, after the change is made. Else it is undone, and the typed values are carried along."""
    if effects and CONFIRMED not in request.POST:
        typed = carried_on(request)
        title, blocks = _("Consequences for issued invoices"), effect_blocks(request, effects)
        more: dict[str, Any] = {"submit": _("Save and prepare corrections"), "back": request.get_full_path()}
        raise Asking(show(request, title, blocks, carried=[*typed, (CONFIRMED, "1")], **more))
    consequences.follow_up(request, effects)


@contextmanager
def confirmed(request: HttpRequest) -> Iterator[None]:
    with transaction.atomic() if request.method == "POST" else nullcontext():
        if request.method == "POST":
            lock_facts()  # before the form is checked against what is billed
        yield


def confirming(request: HttpRequest, view: Callable[[], Any]) -> Any:
    """`confirmed`, for Django's own views and actions."""
    try:
        with confirmed(request):
            return view()
    except Asking as question:
        return question.response


class WatchedAdmin(RecordAdmin):
    """For records that bills are rated from."""

    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        view = super().changeform_view
        return confirming(request, lambda: view(request, *args, **kwargs))

    def delete_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        view = super().delete_view
        return confirming(request, lambda: view(request, *args, **kwargs))

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        stored = list(self.model._default_manager.filter(pk=obj.pk)) if change else []
        form.watch = consequences.ImpactCheck([obj, *stored])
        super().save_model(request, obj, form, change)

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        self.after_change(request, form.instance)
        require_confirmation(request, form.watch.effects())

    def delete_model(self, request: HttpRequest, obj: Any) -> None:
        watch = consequences.ImpactCheck([obj])
        super().delete_model(request, obj)
        self.after_change(request, obj)
        require_confirmation(request, watch.effects())

    def after_change(self, request: HttpRequest, record: Any) -> None:
        """Further writes that belong to the same change."""


def report(mistakes: Iterable[Mistake], forms: Sequence[Any]) -> None:
    """Each goes beside its field, on the form of its record or else the first."""
    for mistake in mistakes:
        form = next((each for each in forms if each.instance is mistake.record), forms[0])
        for name, errors in mistake.by_field.items():
            form.add_error(name if name in form.fields else None, errors)


class WrittenAdmin(WatchedAdmin):
    """For records that have a writer: the form only parses, and shows what the writer finds wrong."""

    writer_class: type[Writer[Any]]

    def writer(self, request: HttpRequest) -> Writer[Any]:
        return self.writer_class(actor=request.user, today=timezone.localdate())

    def item_of(self, record: Any, formsets: Sequence[Any] = ()) -> Any:
        return record

    def mistakes(self, request: HttpRequest, record: Any) -> list[Mistake]:
        return self.writer(request).mistakes([self.item_of(record)])

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        base: Any = super().get_form(request, obj, change=change, **kwargs)
        find = partial(self.mistakes, request)

        class Written(base):
            def full_clean(self) -> None:
                super().full_clean()
                if self.is_bound and not self.errors:
                    report(find(self.instance), [self])

        return Written

    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        try:
            return super().changeform_view(request, *args, **kwargs)
        except Refusal as refusal:  # what shows only once the record is stored
            messages.error(request, str(refusal))
            return redirect(request.get_full_path())

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        """It is saved with the rows of its inlines."""

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        for formset in formsets:
            formset.save(commit=False)  # for the admin's log
        require_confirmation(request, self.writer(request).save([self.item_of(form.instance, formsets)]))
