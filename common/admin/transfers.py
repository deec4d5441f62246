"""Import with a preview, the template, and export, on a model's list page."""

import secrets
from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from django import forms
from django.contrib.admin.options import IncorrectLookupParameters
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common import consequences
from common.admin.base import RecordAdmin
from common.admin.blocks import Block, Button, Grid, Note, badge, url_of
from common.admin.forms import StyledForm, UploadField
from common.admin.pages import chosen_format, done, download, page, posted, show
from common.admin.watching import effect_blocks
from common.errors import Refusal
from common.importing import exporter
from common.importing.importer import Outcome, import_file
from common.importing.kinds import resources
from common.importing.resource import Entry
from common.polish.formatting import number, plain
from common.tables import limits

PREVIEW_ROWS = 100
WAITING = "imports"
WAITS_FOR = timedelta(days=1)


class UploadForm(StyledForm):
    file = UploadField(label=gettext_lazy("File"), max_mb=limits.MAX_FILE_MB)
    replace = forms.BooleanField(label=gettext_lazy("Replace stored values that the file contradicts"), required=False)


class TransferAdmin(RecordAdmin):
    import_kind: str

    def list_pieces(self, request: HttpRequest) -> Iterable[Block | Button]:
        yield from super().list_pieces(request)
        if self.may_import(request):
            yield Button(_("Import"), url_of(self.model, "import_page"), "upload")
        yield from export_buttons(request, url_of(self.model, "export"))

    def may_import(self, request: HttpRequest) -> bool:
        return request.user.has_perms([self.permission("add"), self.permission("change")])

    @page("export/", permission="view")
    def export(self, request: HttpRequest) -> HttpResponse:
        file_format = chosen_format(request)
        return download(
            exporter.export_selection(self.import_kind, listed(self, request), file_format),
            f"{self.import_kind}.{file_format}",
        )

    @page("import/template/", permission="add change")
    def import_template(self, request: HttpRequest) -> HttpResponse:
        return download(exporter.template(self.import_kind), f"{self.import_kind}.xlsx")

    @page("import/", permission="add change")
    def import_page(self, request: HttpRequest) -> HttpResponse:
        return import_view(
            request, self.import_kind, after=url_of(self.model), template_url=url_of(self.model, "import_template")
        )


def export_buttons(request: HttpRequest, address: str) -> Iterable[Button]:
    """Downloads of what the page shows, under the same filters."""
    for file_format in ("xlsx", "csv"):
        query = request.GET.copy()
        query["format"] = file_format
        yield Button(file_format.upper(), f"{address}?{query.urlencode()}", "download")


def listed(model_admin: RecordAdmin, request: HttpRequest) -> Any:
    """The records that the list page shows under the request's search and filters."""
    query = request.GET.copy()
    query.pop("format", None)
    request.GET = query  # type: ignore[assignment]
    try:
        return model_admin.get_changelist_instance(request).queryset
    except IncorrectLookupParameters as error:
        raise Refusal(
            _("The address has a filter that this list does not know. Open the list and export it again.")
        ) from error


def import_view(request: HttpRequest, kind: str, *, after: str, template_url: str) -> HttpResponse:
    resource = resources()[kind]
    title = _("Import: %(kind)s") % {"kind": resource.title or resource.model()._meta.verbose_name_plural}
    form = UploadForm(**({} if "upload" in request.POST else posted(request)))
    if not resource.guards_stored_values:
        del form.fields["replace"]
    problem = None
    try:
        if "upload" in request.POST:
            return _confirm(request, kind, after)
        if form.is_valid():
            return _preview(request, kind, title, form.cleaned_data)
    except Refusal as refusal:
        problem = Note(_("Nothing was stored. Mend the file and send it again."), "bad", refusal.reasons)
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


def _preview(request: HttpRequest, kind: str, title: str, typed: dict[str, Any]) -> HttpResponse:
    content, name, replace = typed["file"].read(), typed["file"].name, typed.get("replace", False)
    outcome = import_file(kind, content, name=name, replace=replace, dry_run=True, user=request.user)
    blocks: list[Block] = [Note(f"{name}. {outcome.summary}")]
    if outcome.table.ignored:
        blocks.append(Note(_("Columns not used: %(columns)s.") % {"columns": ", ".join(outcome.table.ignored)}, "warn"))
    if outcome.noted:
        blocks.append(Note(_("Rows that will wait for review: %(count)s.") % {"count": len(outcome.noted)}, "warn"))
    blocks += [Note(warning, "warn") for warning in outcome.warnings]
    if outcome.effects:
        blocks += effect_blocks(request, outcome.effects)
    if not outcome.resource.changed:
        return show(request, title, blocks, buttons=[Button(_("Back"), request.path, "arrow_back")])
    token = secrets.token_hex(16)
    default_storage.save(_waiting_name(request, kind, token), ContentFile(content))
    carried = [("upload", token), ("name", name), ("replace", "1" if replace else "")]
    return show(
        request, title, blocks, submit=_("Import"), carried=carried, back=request.path, after_form=[_rows(outcome)]
    )


def _confirm(request: HttpRequest, kind: str, after: str) -> HttpResponse:
    token = request.POST["upload"]
    if not (
        token.isascii() and token.isalnum() and default_storage.exists(stored := _waiting_name(request, kind, token))
    ):
        raise Refusal(_("This preview was already used, or is too old. Send the file again."))
    with default_storage.open(stored) as file:
        content = file.read()
    name, replace = request.POST.get("name", ""), bool(request.POST.get("replace"))
    outcome = import_file(kind, content, name=name, replace=replace, user=request.user)
    default_storage.delete(stored)
    consequences.follow_up(request, outcome.effects)
    return done(request, outcome.summary, after)


def _waiting_name(request: HttpRequest, kind: str, token: str) -> str:
    return f"{WAITING}/{request.user.pk}-{kind}-{token[:32]}"


def forget_old_uploads() -> None:
    try:
        names = [f"{WAITING}/{name}" for name in default_storage.listdir(WAITING)[1]]
    except FileNotFoundError:
        return
    for name in names:
        if default_storage.get_modified_time(name) < timezone.now() - WAITS_FOR:
            default_storage.delete(name)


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
