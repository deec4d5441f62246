from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.admin.base import PageAdmin, RecordAdmin
from common.admin.blocks import Block, Button, Facts, Grid, Note, badge, link, record_url, url_of
from common.admin.extensions import extends
from common.admin.forms import StyledForm, UploadField
from common.admin.pages import asking, done, named_in_query, page, posted, show
from common.errors import Refusal
from common.polish import formatting
from common.polish.wording import say
from einvoices import connecting, credentials
from einvoices.credentials import Credential
from einvoices.models import Connection, Environment, Filing, Outage
from tariffs.models import Seller

NOT_MET = _(
    "A PDF alone is not a lawful invoice. Connect the seller, or upload the XML elsewhere and enter its number."
)
ONLY_A_TRIAL = _("This is a trial system. Invoices sent there do not meet the legal duty.")


def _secret(label: Any, help_text: Any = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(label=label, required=False, max_length=500, widget=widget, help_text=help_text)


class ConnectionForm(StyledForm):
    environment = forms.ChoiceField(label=_("System"), choices=Environment.choices, required=False)
    confirmed = forms.BooleanField(
        label=_("Send real invoices"), required=False, help_text=_("Needed for production. It cannot be taken back.")
    )
    certificate = UploadField(
        label=_("Certificate"), max_mb=1, required=False, help_text=_("A .crt or .pem file, or a .p12 with its key.")
    )
    key = UploadField(label=_("Private key"), max_mb=1, required=False)
    password = _secret(_("Key's password"))
    token = _secret(_("Or a token"), _("Tokens may stop working after 2026-12-31."))
    offline_certificate = UploadField(
        label=_("Offline certificate"), max_mb=1, required=False, help_text=_("Signs invoices during a KSeF failure.")
    )
    offline_key = UploadField(label=_("Its private key"), max_mb=1, required=False)
    offline_password = _secret(_("Its password"))

    def credential(self, prefix: str = "") -> Credential | None:
        certificate, key = self.cleaned_data[f"{prefix}certificate"], self.cleaned_data[f"{prefix}key"]
        if not (certificate or key):
            return None
        files = (each.read() if each else b"" for each in (certificate, key))
        return credentials.from_files(next(files), next(files), self.cleaned_data[f"{prefix}password"])


def _moment(moment: Any) -> str:
    return formatting.moment(moment) if moment else "–"


def problem_note(connection: Connection) -> Note:
    next_try = _("Next attempt: %(moment)s.") % {"moment": _moment(connection.wait_until)}
    return Note(f"{connection.seller}: {say(connection.problem)}", "bad", [next_try] if connection.wait_until else [])


def _filings_grid(seller: Seller) -> Grid:
    counts = dict(seller.filings.order_by().values_list("state").annotate(count=Count("pk")))
    rows = [
        [link(url_of(Filing, state__exact=state, of_seller=seller.pk), label), formatting.number(counts[state])]
        for state, label in Filing.State.choices
        if state in counts
    ]
    return Grid(_("Invoices"), [_("State"), _("Count")], rows, 1, empty=_("None yet."))


@admin.register(Connection)
class ConnectionAdmin(PageAdmin):
    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if not self.has_view_permission(request):
            return super().changelist_view(request, extra_context)
        connections = {each.seller_id: each for each in self.get_queryset(request)}
        may_set_up = request.user.has_perm("einvoices.change_connection")
        rows = []
        for seller in Seller.objects.all():
            found = connections.get(seller.pk) or Connection()
            tone = "bad" if found.problem else "good" if found.environment == Environment.PRODUCTION else "warn"
            rows.append(
                [
                    link(record_url(found), seller) if found.pk else str(seller),
                    badge(found.get_environment_display(), tone),
                    _moment(found.worked_at),
                    link(url_of(Connection, "set_up", seller=seller.pk), _("Set up")) if may_set_up else "",
                ]
            )
        who = "" if may_set_up else _("Ask an administrator to connect a seller.")
        grid = Grid("", [_("Seller"), _("System"), _("Last contact"), ""], rows, note=who)
        return show(
            request, _("KSeF connections"), [grid], buttons=[Button(_("KSeF failures"), url_of(Outage), "report")]
        )

    def record_pieces(self, request: HttpRequest, record: Connection) -> Iterable[Block | Button]:
        set_up = url_of(Connection, "set_up", seller=record.seller_id)
        yield Button(_("Set up"), set_up, "settings")
        if record.environment:
            check = record_url(record, "check_sign_in")
            yield Button(_("Check connection"), check, "sync", primary=True)
        if record.environment != Environment.PRODUCTION:
            yield Note(ONLY_A_TRIAL if record.environment else NOT_MET, "warn")
        if record.problem:
            yield problem_note(record)
        if credentials.end_soon(record, timezone.localdate()):
            yield Note(_("A certificate or token ends within 30 days, or has ended. Enter a new one."), "warn")
        yield Facts(
            "",
            [
                (_("System"), record.get_environment_display()),
                (_("Signs in with"), credentials.described(record.sign_in)),
                (_("Offline certificate"), credentials.described(record.offline_key)),
                (_("Last contact"), _moment(record.worked_at)),
                (_("Last change"), _moment(record.changed_at)),
                (_("Changed by"), record.changed_by or "–"),
            ],
        )
        yield _filings_grid(record.seller)

    @page("set-up/", permission="change")
    def set_up(self, request: HttpRequest) -> HttpResponse:
        seller = named_in_query(request, Seller, "seller")
        current = (Connection.objects.filter(seller=seller).first() or Connection()).environment
        form = ConnectionForm(**posted(request), initial={"environment": current})
        note = Note(_("Keys and tokens are stored encrypted and never shown. Leave them empty to keep them."), "plain")
        with asking(request, f"KSeF: {seller}", form, note, back=url_of(Connection)) as typed:
            environment, token = typed["environment"], typed["token"]
            if environment == Environment.PRODUCTION != current and not typed["confirmed"]:
                raise Refusal(str(_("Confirm that real invoices are to be sent.")))
            connection = connecting.set_up(
                seller,
                environment,
                sign_in=form.credential() or (Credential(token=token) if token else None),
                offline_key=form.credential("offline_"),
                user=request.user,
            )
            return done(request, _("Saved."), record_url(connection))

    @page("<int:pk>/check/", permission="change", post_only=True)
    def check_sign_in(self, request: HttpRequest, connection: Connection) -> HttpResponse:
        connecting.check(connection)
        return done(request, _("KSeF let us sign in."), record_url(connection))


@admin.register(Outage)
class OutageAdmin(RecordAdmin):
    add_label = _("Add a failure")
    intro = _("Only what the Ministry announced. Its kind decides by when invoices must be in KSeF.")
    list_display = ["first_day", "last_day", "kind"]


@extends(Seller)
def connection_button(request: HttpRequest, seller: Seller) -> Iterable[Button]:
    yield Button("KSeF", url_of(Connection, "set_up", seller=seller.pk), "cloud_upload")
