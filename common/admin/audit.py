"""Who changed what, and when."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import cache
from typing import Any

from django.apps import apps
from django.db.models import Model, OuterRef, QuerySet, Subquery
from django.utils.html import format_html, format_html_join
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from common import access, scope
from common.admin.blocks import Grid, badge
from common.money import trimmed
from common.polish.formatting import moment, plain

SHOWN = 200
_DERIVED = {"id", "search_text", "billed_until", "hold_reason", "working", "doubt", "contract"}


@dataclass(frozen=True)
class Change:
    when: datetime
    who: str
    what: str
    action: str
    reason: str
    values: list[tuple[str, str, str]]


def audited_models() -> list[type[Model]]:
    return [model for model in apps.get_models() if hasattr(model._meta, "simple_history_manager_attribute")]


@cache
def _history_of(model: Any) -> Any:
    """Each use of `model.history` makes a class."""
    return model.history.model


def changes_of(record: Any, *, parts: Iterable[Any] = ()) -> list[Change]:
    """A record's own changes, and those of the rows edited on its page."""
    changes = _read(record.history.all())
    for part in parts:
        parent = next(field.name for field in part._meta.fields if field.related_model is type(record))
        changes += _read(scope.narrowed(part.history.filter(**{parent: record.pk})))
    return _newest(changes)


def recent_changes(models: Sequence[Any], user: Any) -> list[Change]:
    """The newest are picked by their dates first, since describing a change is the costly part."""
    latest = []
    for model in models:
        rows = access.limit(_history_of(model).objects.all(), user)
        dated = rows.order_by("-history_id").values_list("history_date", "history_id")[:SHOWN]
        latest += [(when, key, model) for when, key in dated]
    chosen = defaultdict(list)
    for _when, key, model in sorted(latest, key=lambda each: each[0], reverse=True)[:SHOWN]:
        chosen[model].append(key)
    found = (_history_of(model).objects.filter(pk__in=keys) for model, keys in chosen.items())
    return _newest([change for rows in found for change in _read(rows)])


def _newest(changes: list[Change]) -> list[Change]:
    return sorted(changes, key=lambda change: change.when, reverse=True)[:SHOWN]


def _read(rows: QuerySet[Any]) -> list[Change]:
    history = rows.model
    earlier = history.objects.filter(id=OuterRef("id"), history_id__lt=OuterRef("history_id")).order_by("-history_id")
    rows = rows.annotate(earlier_id=Subquery(earlier.values("history_id")[:1])).select_related("history_user")
    found = list(rows.order_by("-history_id")[:SHOWN])
    before = history.objects.in_bulk([row.earlier_id for row in found if row.earlier_id])
    hidden = {*_DERIVED, *getattr(history.instance_type, "copied", ())}
    fields = [
        field for field in history.instance_type._meta.concrete_fields if not hidden & {field.name, field.attname}
    ]
    names = _names_of_related([*found, *before.values()], fields)
    labels = {each: capfirst(str(each.verbose_name)) for each in (*fields, history.instance_type._meta)}
    changes = [_change(row, before.get(row.earlier_id), fields, names, labels) for row in found]
    return [change for change in changes if change.values]


def _names_of_related(rows: list[Any], fields: list[Any]) -> dict[Any, dict[int, str]]:
    names: dict[Any, dict[int, str]] = defaultdict(dict)
    for field in fields:
        if field.is_relation:
            keys = {getattr(row, field.attname) for row in rows} - {None}
            related = field.related_model._default_manager.select_related().in_bulk(keys)
            names[field] = {key: str(record) for key, record in related.items()}
    return names


def _change(
    row: Any, before: Any, fields: list[Any], names: dict[Any, dict[int, str]], labels: dict[Any, str]
) -> Change:
    def shown(state: Any, field: Any) -> str:
        value = getattr(state, field.attname)
        if value is None or value == "":
            return ""
        if field.is_relation:
            return names[field].get(value, f"#{value}")
        if isinstance(value, bool):
            return _("yes") if value else _("no")
        if field.choices:
            value = dict(field.flatchoices).get(str(value), value)
        return plain(trimmed(value) if isinstance(value, Decimal) else value)

    is_edit = row.history_type == "~" and before is not None
    values = [
        (labels[field], old, new)
        for field in fields
        if (old := shown(before, field) if is_edit else "") != (new := shown(row, field))
    ]
    naming = [
        field for field in fields if field.name in ("code", "serial", "point", "meter", "area", "version", "tariff")
    ]
    return Change(
        when=row.history_date,
        who=str(row.history_user or _("a command")),
        what=" ".join([labels[row.instance_type._meta], *(shown(row, field) for field in naming)]),
        action=row.history_type,
        reason=row.history_change_reason or "",
        values=values,
    )


def as_grid(changes: Sequence[Change]) -> Grid:
    actions = {"+": badge(_("added"), "good"), "~": badge(_("changed"), "info"), "-": badge(_("deleted"), "bad")}

    def values(change: Change) -> Any:
        if change.action == "~":
            return format_html_join("", "<div>{}: <del>{}</del> <strong>{}</strong></div>", change.values)
        return format_html("{}", "; ".join(f"{name}: {new}" for name, _old, new in change.values))

    rows = [
        [moment(each.when), each.who, each.what, actions[each.action], values(each), each.reason] for each in changes
    ]
    note = _("The latest %(count)s changes.") % {"count": SHOWN} if len(rows) == SHOWN else ""
    head = [_("When"), _("Who"), _("Record"), "", _("Values"), _("Source")]
    return Grid("", head, rows, empty=_("No changes yet."), note=note)
