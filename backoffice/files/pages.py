import re
from urllib.parse import urlencode

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path, reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from backoffice.files import moving_in
from billing.models import ExternalInvoice
from common import consequences
from common.admin import uploads
from common.admin.blocks import Block, Button, Grid, Note, link, url_of
from common.admin.forms import StyledForm, UploadField
from common.admin.importing import UploadForm, not_stored
from common.admin.pages import HOME, Route, asking, download, guarded, posted, show
from common.admin.watching import effect_blocks
from common.errors import Refusal
from common.importing import mapping as maps
from common.importing.importer import named
from common.importing.kinds import resources
from common.importing.resource import TableResource
from common.tables import limits
from common.tables.reader import Unpacked, columns_found, missing, unpack
from payments.models import Payment
from payments.statements.formats import looks_like_a_statement
from payments.statements.importing import import_statement, sellers_named
from tariffs.models import TariffVersion

CLERK = "customers.add_reading"
# Where it is not the import page of the kind's own model.
_PAGES = {"recorder": "recorder"}


class DropForm(StyledForm):
    file = UploadField(label=gettext_lazy("File"), max_mb=limits.MAX_FILE_MB)


def urls() -> list[URLPattern]:
    views = {"drop": drop, "statement": statement, "move_in": move_in, "move_in_template": move_in_template}
    return [
        path(f"files/{name.replace('_', '-')}/", guarded(view, Route("", CLERK, False)), name=f"files_{name}")
        for name, view in views.items()
    ]


def _with(address: str, upload: uploads.Upload) -> str:
    return f"{address}?{urlencode({**dict(upload.carried), **HOME})}"


def _import_page(kind: type[TableResource], upload: uploads.Upload) -> str:
    return _with(url_of(kind.model(), _PAGES.get(kind.kind, "import_page")), upload)


def drop(request: HttpRequest) -> HttpResponse:
    """Finds out what a file is, and leads to its preview."""
    about = Note(_("Readings, a bank statement, a tariff or any other table. You will see a preview first."), "plain")
    with asking(
        request, _("Bring in a file"), DropForm, about, submit=_("Preview"), back=reverse("admin:index")
    ) as typed:
        upload = uploads.keep(request, typed["file"])
        if upload.name.lower().endswith(".toml"):
            return redirect(_with(url_of(TariffVersion, "load"), upload))
        if looks_like_a_statement(upload.content):
            return redirect(_with(reverse("admin:files_statement"), upload))
        with named(upload.name):
            file = unpack(upload.content)
        if moving_in.is_whole_seller(file):
            return redirect(_with(reverse("admin:files_move_in"), upload))
        kinds = [kind for kind in resources().values() if request.user.has_perms(kind.permissions())]
        if kind := _kind_of(file, kinds):
            return redirect(_import_page(kind, upload))
        rows = [
            [link(_import_page(kind, upload), kind.label())] for kind in sorted(kinds, key=lambda each: each.label())
        ]
        return show(request, upload.name, [Grid("", [_("What does this file hold?")], rows)])


def _kind_of(file: Unpacked, kinds: list[type[TableResource]]) -> type[TableResource] | None:
    """The one that knows most of its columns. Else readings, if our points or meters stand beside days and numbers."""
    found = {kind: columns_found(file, kind.headings(), maps.recalled(kind, file)) for kind in kinds}
    best = [kind for kind, count in found.items() if count and count == max(found.values())]
    readings, recorder, layout = resources()["readings"], resources()["recorder"], maps.layout_of(file)
    if set(best) == {readings, recorder}:
        hours = {hour for row in layout.rows for cell in row for hour in re.findall(r"[ T](\d+):\d\d", str(cell))}
        return recorder if len(hours) > 2 else readings
    if best:
        return best[0] if len(best) == 1 else None
    return readings if not missing(readings.headings(), maps.guess(readings, layout).values()) else None


def statement(request: HttpRequest) -> HttpResponse:
    """Booked for each of the user's sellers whose account it names."""
    if not request.user.has_perm("payments.add_payment"):
        raise PermissionDenied
    if (upload := uploads.waiting(request)) is None:
        return redirect(url_of(Payment, "bank_file"))
    with transaction.atomic():
        results = {
            seller: import_statement(upload.content, name=upload.name, seller=seller, user=request.user)
            for seller in sellers_named(upload.content, name=upload.name)
        }
        blocks = [Note(f"{seller}. {each.summary}", "info", each.warnings) for seller, each in results.items()]
        with asking(
            request, _("Import a bank statement"), StyledForm, *blocks, submit=_("Import"), back=reverse("admin:index")
        ):
            uploads.forget(request, upload)
    for block in blocks:
        messages.success(request, block.text)
    return redirect(url_of(Payment, "match"))


def move_in_template(request: HttpRequest) -> HttpResponse:
    return download(moving_in.template(), "przeprowadzka.xlsx")


def move_in(request: HttpRequest) -> HttpResponse:
    form, title, problem = UploadForm(**(posted(request) if "upload" not in request.POST else {})), _("Moving in"), None
    try:
        if upload := uploads.keep(request, form.cleaned_data["file"]) if form.is_valid() else uploads.waiting(request):
            return _move(request, title, upload)
    except Refusal as refusal:
        problem = not_stored(refusal)
    about = _("One workbook brings a seller with its prices, customers, points, meters, readings and balances.")
    steps = [
        _("Fill in the template. Leave empty the sheets that you do not need."),
        _("For each point, give the last day that the old system billed, and a reading of that day."),
        _("Add some of the old system's invoices, and they will be compared with ours."),
    ]
    buttons = [Button(_("Download a template"), reverse("admin:files_move_in_template"), "download")]
    return show(request, title, [problem, Note(about, "plain", steps)], buttons=buttons, form=form, submit=_("Preview"))


def _move(request: HttpRequest, title: str, upload: uploads.Upload) -> HttpResponse:
    is_confirmed = "upload" in request.POST
    replace = bool(request.POST.get("replace"))
    move = moving_in.move_in(
        upload.content, name=upload.name, user=request.user, replace=replace, dry_run=not is_confirmed
    )
    if is_confirmed:
        uploads.forget(request, upload)
        consequences.follow_up(request, move.effects)
        messages.success(request, _("The workbook is in. Next, compare the old system's invoices with ours."))
        return redirect(url_of(ExternalInvoice, "compare" if ExternalInvoice.objects.exists() else "import_page"))
    blocks: list[Block] = [
        Grid(upload.name, [_("Sheet"), _("What it brings")], list(move.summaries.items())),
        *(Note(warning, "warn") for warning in move.warnings),
        *(effect_blocks(request, move.effects) if move.effects else ()),
    ]
    return show(
        request,
        title,
        blocks,
        submit=_("Import"),
        carried=[*upload.carried, ("replace", "1" if replace else "")],
        back=request.path,
    )
