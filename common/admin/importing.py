"""The pages of an import: choosing a file, and its preview with the columns as they are read."""

import json
from collections.abc import Mapping
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse, QueryDict
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common import consequences
from common.admin import uploads
from common.admin.blocks import Block, Button, Grid, Note, Partial, badge
from common.admin.forms import StyledForm, UploadField
from common.admin.pages import done, posted, show
from common.admin.watching import effect_blocks
from common.errors import Refusal
from common.importing import mapping as maps
from common.importing.importer import Outcome, import_file, named
from common.importing.kinds import resources
from common.importing.resource import Entry, TableResource
from common.polish.formatting import number, plain
from common.tables import limits
from common.tables.reader import columns_found, names_in, unpack

PREVIEW_ROWS = 100
SAMPLES = 3


class UploadForm(StyledForm):
    file = UploadField(label=gettext_lazy("File"), max_mb=limits.MAX_FILE_MB)
    replace = forms.BooleanField(label=gettext_lazy("Replace stored values that the file contradicts"), required=False)


def import_view(request: HttpRequest, kind: str, *, after: str, template_url: str) -> HttpResponse:
    resource, form, problem = resources()[kind], UploadForm(**posted(request)), None
    if not resource.guards_stored_values:
        del form.fields["replace"]
    title = _("Import: %(kind)s") % {"kind": resource.label()}
    try:
        form.fields["file"].required = "upload" not in request.POST
        if form.is_valid() and form.cleaned_data["file"]:
            return _preview(request, resource, title, uploads.keep(request, form.cleaned_data["file"]), after)
        if upload := uploads.waiting(request):
            return _preview(request, resource, title, upload, after)
    except Refusal as refusal:
        problem = not_stored(refusal)
    columns = [
        [column.label, name, badge(_("required"), "info") if column.required else "", column.description]
        for name, column in resource.file_columns().items()
    ]
    about = _(
        "CSV, XLSX, XLS or ODS, up to %(rows)s rows and %(size)s MB. You will see a preview before anything is stored."
    )
    note = Note(about % {"rows": number(limits.MAX_ROWS), "size": limits.MAX_FILE_MB}, "plain")
    more: dict[str, Any] = {"buttons": [Button(_("Download a template"), template_url, "download")], "back": after}
    more["after_form"] = [Grid(_("Columns"), [_("Label"), _("Or"), "", _("Notes")], columns)]
    return show(request, title, [problem, note], form=form, submit=_("Preview"), **more)


def not_stored(refusal: Refusal) -> Note:
    return Note(_("Nothing was stored. Mend the file and send it again."), "bad", refusal.reasons)


def _preview(
    request: HttpRequest, resource: type[TableResource], title: str, upload: uploads.Upload, after: str
) -> HttpResponse:
    """Imports, if the file and the choices are those that the last preview showed."""
    with named(upload.name):
        file = unpack(upload.content)
    typed = request.POST if request.POST.get("upload") == upload.token else QueryDict()
    chosen = dict(zip(typed.getlist("header"), typed.getlist("column"), strict=False))
    headings, replace = resource.headings(), bool(request.POST.get("replace"))
    recalled = maps.recalled(resource, file)
    is_new = not columns_found(file, headings, recalled)
    chosen = chosen or (maps.guess(resource, maps.layout_of(file)) if is_new else {})
    state = json.dumps([chosen, replace])
    is_confirmed = typed.get("seen", state if typed and not chosen else None) == state
    form = UploadForm(initial={"replace": replace})
    form.fields["file"].required, form.fields["file"].label = False, _("The mended file")
    try:
        options: dict[str, Any] = {"replace": replace, "user": request.user, "mapping": chosen}
        outcome = import_file(resource.kind, file, name=upload.name, dry_run=not is_confirmed, **options)
    except Refusal as refusal:
        blocks: list[Block] = [not_stored(refusal)]
        used: Mapping[str, str] = chosen or recalled
        rows, submit, state = [], _("Check again"), ""
        known = [title for title, name in used.items() if name]
    else:
        if is_confirmed:
            uploads.forget(request, upload)
            consequences.follow_up(request, outcome.effects)
            return done(request, outcome.summary, after)
        blocks, used, rows = findings(request, upload.name, outcome), outcome.mapping, [_rows(outcome)]
        if not (outcome.resource.changed or used or outcome.table.ignored):
            return show(request, title, blocks, buttons=[Button(_("Back"), request.path, "arrow_back")])
        submit, known = _("Import"), list(outcome.table.titles.values())
        del form.fields["file"]
    if not resource.guards_stored_values or (rows and not replace):
        del form.fields["replace"]
    if is_new and not typed:
        blocks.insert(0, Note(_("These headers are new. Check our guess for each; it will be remembered."), "warn"))
    layout = maps.layout_of(file, known)
    names = names_in(layout.titles, headings, used)
    in_form = []
    if used or not all(names):
        in_form = [_columns(resource, layout, names, is_open=bool(chosen))]
        state = state and json.dumps([dict(zip(layout.titles, [name or "" for name in names], strict=True)), replace])
    more: dict[str, Any] = {"carried": [*upload.carried, ("seen", state)], "in_form": in_form, "after_form": rows}
    return show(request, title, blocks, form=form, submit=submit, back=request.path, **more)


def _columns(resource: type[TableResource], layout: maps.Layout, names: list[str | None], *, is_open: bool) -> Block:
    rows = [
        (title, " · ".join(plain(cell)[:40] for cell in layout.samples(title)[:SAMPLES]), name)
        for title, name in zip(layout.titles, names, strict=True)
    ]
    return Partial("admin/blocks/columns.html", {"rows": rows, "columns": resource.file_columns(), "is_open": is_open})


def findings(request: HttpRequest, name: str, outcome: Outcome) -> list[Block]:
    blocks: list[Block] = [Note(f"{name}. {outcome.summary}")]
    if outcome.table.ignored:
        blocks.append(Note(_("Columns not used: %(columns)s.") % {"columns": ", ".join(outcome.table.ignored)}, "warn"))
    if outcome.noted:
        blocks.append(Note(_("Rows that will wait for review: %(count)s.") % {"count": len(outcome.noted)}, "warn"))
    blocks += [Note(warning, "warn") for warning in outcome.warnings]
    return blocks + (effect_blocks(request, outcome.effects) if outcome.effects else [])


def _rows(outcome: Outcome) -> Grid:
    columns = outcome.resource.shown_columns()

    def cell(entry: Entry, name: str) -> Any:
        now = columns[name].shown(columns[name].export(entry.record))
        if name in entry.before:
            return format_html("<del>{}</del> <strong>{}</strong>", columns[name].shown(entry.before[name]), now)
        return now

    def state(entry: Entry) -> Any:
        if entry.note:
            return format_html("{} {}", badge(_("held"), "warn"), entry.note)
        return badge(_("new"), "good") if entry.is_new else badge(_("changed"), "info")

    entries = sorted(outcome.resource.changed, key=lambda entry: (not entry.note, entry.is_new))[:PREVIEW_ROWS]
    return Grid(
        _("Preview"),
        [_("Row"), *(column.label for column in columns.values()), ""],
        [[plain(entry.number), *(cell(entry, name) for name in columns), state(entry)] for entry in entries],
        note=_("The first %(count)s rows.") % {"count": PREVIEW_ROWS} if len(entries) == PREVIEW_ROWS else "",
    )
