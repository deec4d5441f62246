from collections.abc import Iterable
from datetime import datetime
from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from billing import tasks
from billing.admin.invoices import ISSUE
from billing.models import Fix, Proof
from billing.verification import proving
from common import access
from common.admin.base import PageAdmin, column
from common.admin.blocks import Block, Button, Grid, Note, badge, link, link_to, url_of
from common.admin.pages import done, page
from common.days import DAY
from common.polish import formatting

STALE_AFTER = 2 * DAY


def standing_of_books(now: datetime) -> Note:
    """For the dashboard."""
    proof, more = proving.latest(), link(url_of(Proof), _("Checks of the books"))
    if proof is None:
        return Note(
            format_html("{} {}", _("The books have not been checked yet. The workers do it every night."), more)
        )
    values = {"when": proof, "count": formatting.number(proof.fault_count)}
    if proof.fault_count:
        text = _("The check of the books on %(when)s failed. Faults: %(count)s.") % values
        return Note(format_html("{} {}", text, link_to(proof, _("See what failed"))), "bad")
    if now - proof.started_at > STALE_AFTER:
        text = _("The books were last proved on %(when)s. Are the workers running?") % values
        return Note(format_html("{} {}", text, more), "warn")
    return Note(format_html("{} {}", _("The books were proved on %(when)s.") % values, more), "good")


@admin.register(Proof)
class ProofAdmin(PageAdmin):
    list_display = ["started", "outcome"]
    intro = _(
        "Every night each invoice is rated again from today's facts, and numbers, files and the ledger are checked."
    )

    started = column(_("started"), str, order="started_at")

    @admin.display(description=_("result"))
    def outcome(self, proof: Proof) -> Any:
        if proof.ended_at is None:
            return badge(_("not finished"), "warn")
        if proof.fault_count:
            return badge(_("Faults found: %(count)s.") % {"count": proof.fault_count}, "bad")
        return badge(_("No faults found."), "good")

    def list_pieces(self, request: HttpRequest) -> Iterable[Block | Button]:
        yield Button(_("Check now"), url_of(Proof, "start"), "verified", primary=True)
        yield from super().list_pieces(request)

    def record_pieces(self, request: HttpRequest, record: Proof) -> Iterable[Block | Button]:
        if not record.fault_count:
            yield Note(_("No faults found."), "good") if record.ended_at else Note(_("This check has not finished."))
            return
        yield Button(_("Check all invoices against the facts"), url_of(Fix, "look"), "manage_search")
        yield Button(_("Check now"), url_of(Proof, "start"), "verified")
        advice = _(
            "For a difference from a fresh calculation, put the fact back or have a correction prepared, then check "
            "again. Tell an administrator of any other fault."
        )
        yield Note(_("Faults found: %(count)s.") % {"count": formatting.number(record.fault_count)}, "bad", [advice])
        sellers = access.seller_ids(request.user)
        rows = [
            [each["place"], each["cause"]] for each in record.faults if sellers is None or each["seller"] in sellers
        ]
        hidden = record.fault_count - len(rows)
        note = _("Not shown here: %(count)s. An administrator's `verify` lists them all.") % {"count": hidden}
        yield Grid("", [_("Where"), _("Fault")], rows, note=note if hidden else "")

    @page("start/", permission=ISSUE, post_only=True)
    def start(self, request: HttpRequest) -> HttpResponse:
        if not proving.is_under_way(timezone.now()):
            tasks.prove_books()
        return done(request, _("The check runs in the background. Its outcome will appear here."), url_of(Proof))
