import tempfile
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import islice
from typing import Any

from django.contrib import admin
from django.db.models import Count, Sum
from django.http import FileResponse, HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.models import Invoice
from common.admin.base import PageAdmin, column
from common.admin.blocks import Block, Button, Facts, Grid, Note, Partial, badge, link, link_to, url_of
from common.admin.filters import seller_filter
from common.admin.pages import allowed, download, go_back, named_in_query, page, show
from common.days import Period
from common.money import ZERO
from common.polish import formatting
from common.polish.formatting import money
from reports import reconciling, vat
from reports.admin.choosing import chosen_month, query_of
from reports.books import handing_over, jpk
from reports.books.bundle import bundle
from reports.models import HandedOver
from tariffs.models import Seller

SHOWN = 100
FINDINGS_SHOWN = 25
VIEW = "view billing.view_invoice"


@admin.register(HandedOver)
class BooksAdmin(PageAdmin):
    list_display = ["month_name", "seller", "format", "made_at", "state"]
    list_select_related = ["seller"]
    list_filter = ["is_outdated", seller_filter(HandedOver)]
    month_name = column(_("month"), lambda file: formatting.month(file.month), order="month")
    state = column(
        _("state"),
        lambda file: badge(_("to send again"), "warn") if file.is_outdated else badge(_("handed over"), "good"),
    )

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).defer("marks")

    def list_pieces(self, request: HttpRequest) -> Iterable[Block | Button]:
        yield Button(_("Hand over a month"), url_of(HandedOver, "month"), "folder_zip", primary=True)

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        file = self.viewable(request, object_id)
        return redirect(url_of(HandedOver, "month", **query_of(file.seller, file.month)))

    @page("month/", permission=VIEW)
    def month(self, request: HttpRequest) -> HttpResponse:
        title, about = _("Accounts"), _("A month's files hold the documents issued in it, whichever gas they bill.")
        form, seller, month = chosen_month(request, title, about)
        query, compared = query_of(seller, month), handing_over.compare(seller, month)
        sums = (
            vat.documents_of(vat.only(seller), Period.month(month))
            .order_by()
            .aggregate(
                count=Count("pk"), **{f"all_{name}": Sum(name, default=ZERO) for name in ("net", "vat", "gross")}
            )
        )
        facts = [
            (_("Documents"), formatting.number(sums.pop("count"))),
            *zip((_("Net"), _("VAT"), _("Gross")), map(money, sums.values()), strict=True),
        ]
        formats = dict(HandedOver._meta.get_field("format").flatchoices)
        buttons = [
            Button(_("Download everything (ZIP)"), url_of(HandedOver, "download", **query), "folder_zip", primary=True)
        ]
        buttons += [
            Button(label, url_of(HandedOver, "download", file=name, **query), "download")
            for name, label in formats.items()
        ]
        buttons.append(Button(_("Reconciliation"), url_of(HandedOver, "reconciliation", **query), "balance"))
        reasons = jpk.obstacles(seller, month)
        blocks = [
            Note(about, "plain"),
            Note(link_to(seller, _("This month can have no JPK file.")), "warn", reasons) if reasons else None,
            *_changes(compared),
            Facts("", facts),
            _questions(request, seller, month),
            Grid(
                _("Handed over"),
                [_("File"), _("When")],
                [[file, formatting.moment(file.made_at)] for file in compared],
                empty=_("None yet."),
            ),
        ]
        return show(request, title, blocks, filters=form, buttons=buttons)

    @page("download/", permission=VIEW, post_only=True)
    def download(self, request: HttpRequest) -> Any:
        _form, seller, month = chosen_month(request, _("Accounts"), "")
        name, stem, now = request.GET.get("file", ""), handing_over.stem(seller, month), timezone.now()
        if name not in handing_over.FORMATS:
            headers = {"Content-Disposition": f'attachment; filename="ksiegowosc-{stem}.zip"'}
            return StreamingHttpResponse(
                bundle(seller, month, now=now), content_type="application/zip", headers=headers
            )
        file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
        handing_over.record(name, handing_over.write_book(name, seller, month, file, now=now))
        file.seek(0)
        return FileResponse(file, as_attachment=True, filename=handing_over.FORMATS[name][1].format(stem))

    @page("place/", permission="billing.issue_invoices", post_only=True)
    def place(self, request: HttpRequest) -> HttpResponse:
        if "invoice" in request.GET:
            handing_over.place_correction(
                named_in_query(request, Invoice, "invoice"), was_an_error="error" in request.GET
            )
        return go_back(request)

    @page("reconciliation/", permission=VIEW)
    def reconciliation(self, request: HttpRequest) -> HttpResponse:
        title = _("Reconciliation")
        form, seller, month = chosen_month(
            request, title, _("The month's receivables, its VAT register and KSeF, each against the documents.")
        )
        proofs = reconciling.reconcile(seller, month)
        if "format" in request.GET:
            return download(reconciling.workbook(proofs), f"uzgodnienie-{handing_over.stem(seller, month)}.xlsx")
        buttons = [
            Button(_("Download the workbook"), f"{request.get_full_path()}&format=xlsx", "download", primary=True)
        ]
        return show(
            request, title, [block for proof in proofs for block in _proof(proof)], filters=form, buttons=buttons
        )


def _changes(compared: dict[HandedOver, dict[str, str]]) -> Iterator[Block]:
    if names := [file.get_format_display() for file, changes in compared.items() if changes]:
        changes = {number: what for each in compared.values() for number, what in each.items()}
        rows = [[link(url_of(Invoice, q=number), number), what] for number, what in islice(changes.items(), SHOWN)]
        text = _("The month has changed since it was handed over. Send again: %(files)s, and the registers.")
        yield Note(text % {"files": ", ".join(names)}, "warn")
        note = _("The first %(count)s rows.") % {"count": SHOWN} if len(changes) > SHOWN else ""
        yield Grid("", [_("Document"), _("What has changed")], rows, note=note)


def _questions(request: HttpRequest, seller: Seller, month: date) -> Partial | None:
    rows = []
    for each in vat.upward_corrections(vat.only(seller), month)[:SHOWN]:
        days: dict[Any, Any] = {
            _("Our error: %(month)s"): each.corrects and each.corrects.issue_date,
            _("A new event: %(month)s"): each.issue_date,
        }
        buttons = [
            Button(
                label % {"month": formatting.month(day)},
                url_of(HandedOver, "place", invoice=each.pk, **({} if place else {"error": 1})),
            )
            for place, (label, day) in enumerate(days.items())
        ]
        answer = getattr(each, "tax_month", None)
        rows.append((link_to(each), each, answer and formatting.month(answer.month), allowed(request, buttons)))
    return Partial("reports/questions.html", {"rows": rows}) if rows else None


def _proof(proof: reconciling.Proof) -> Iterator[Block]:
    *rows, unexplained = ([label, money(amount)] for label, amount in proof.rows)
    verdict = badge(f"{unexplained[0]}: {unexplained[1]}", "bad") if proof.difference else badge(_("agrees"), "good")
    yield Grid(proof.title, [_("Item"), _("Amount")], rows[:-1], 1, foot=rows[-1], note=verdict)
    if proof.findings:
        largest = sorted(proof.findings, key=lambda each: -abs(each.amount))[:FINDINGS_SHOWN]
        found = [
            [link(url_of(each.model, "change", each.key), each.name), each.cause, money(each.amount)]
            for each in largest
        ]
        note = _("The largest of %(count)s. The workbook has them all.") % {"count": len(proof.findings)}
        yield Grid(
            "",
            [_("Document"), _("Cause"), _("Amount")],
            found,
            1,
            note=note if len(largest) < len(proof.findings) else "",
        )
