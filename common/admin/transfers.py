"""Import, its template, and export, on a model's list page."""

from collections.abc import Iterable
from copy import copy
from typing import Any

from django.contrib.admin.options import IncorrectLookupParameters
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from common.admin.base import RecordAdmin
from common.admin.blocks import Block, Button, url_of
from common.admin.importing import import_view
from common.admin.pages import chosen_format, download, page, wants_words
from common.errors import Refusal
from common.importing import exporter


class TransferAdmin(RecordAdmin):
    import_kind: str

    def list_pieces(self, request: HttpRequest) -> Iterable[Block | Button]:
        yield from super().list_pieces(request)
        if self.may_import(request):
            yield Button(_("Import"), url_of(self.model, "import_page"), "upload")
        yield from export_buttons(request, url_of(self.model, "export"), has_codes=True)

    def may_import(self, request: HttpRequest) -> bool:
        return request.user.has_perms([self.permission("add"), self.permission("change")])

    @page("export/", permission="view")
    def export(self, request: HttpRequest) -> HttpResponse:
        file_format, readable = chosen_format(request), wants_words(request)
        return download(
            exporter.export_selection(self.import_kind, listed(self, request), file_format, readable=readable),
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


def export_buttons(request: HttpRequest, address: str, *, has_codes: bool = False) -> Iterable[Button]:
    """Downloads of what the page shows, under the same filters."""
    labels = {"readable": _("Workbook to read"), "xlsx": _("XLSX with codes"), "csv": _("CSV with codes")}
    for file_format, label in (labels if has_codes else {"xlsx": "XLSX", "csv": "CSV"}).items():
        query = request.GET.copy()
        query["format"] = file_format
        yield Button(label, f"{address}?{query.urlencode()}", "download")


def listed(model_admin: RecordAdmin, request: HttpRequest) -> Any:
    """The records that the list page shows under the request's search and filters."""
    request, query = copy(request), request.GET.copy()
    query.pop("format", None)
    request.GET = query  # type: ignore[assignment]
    try:
        return model_admin.get_changelist_instance(request).queryset
    except IncorrectLookupParameters as error:
        raise Refusal(
            _("The address has a filter that this list does not know. Open the list and export it again.")
        ) from error
