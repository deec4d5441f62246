from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from common.admin import in_bulk
from common.admin.base import PageAdmin, column, may
from common.admin.blocks import Block, Button, Facts, Grid, Note, Partial, badge, link, link_to, record_url, url_of
from common.admin.extensions import extends
from common.admin.filters import seller_filter
from common.admin.pages import done, download, page
from common.errors import Refusal
from common.polish import formatting
from common.printing import pdf
from customers.models import Customer
from letters import outbox
from letters.models import Letter, Mail, Pause
from letters.writing import mail_letter, pdf_of

PRINTED_AT_ONCE = 300
TONES = {"waiting": "info", "sending": "info", "sent": "good", "failed": "bad", "unsure": "warn"}
NO_SERVER = _("No mail server is set up (EMAIL_URL), so mail waits here and is not sent.")


def letter_link(letter: Letter | None) -> str:
    return link(record_url(letter, "pdf"), f"{letter} (PDF)") if letter else ""


@admin.register(Letter)
class LetterAdmin(PageAdmin):
    list_display = ["__str__", "customer", "date", "file"]
    list_select_related = ["customer"]
    list_filter = [seller_filter(Letter), "customer__email_invoices"]
    search_fields = ["title", "number", "customer__search_text"]
    actions = ["print_selected"]

    file = column("", lambda letter: link(record_url(letter, "pdf"), "PDF"))

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).defer("html", "parties")

    def record_pieces(self, request: HttpRequest, record: Letter) -> Iterable[Block | Button]:
        yield Button(_("Download PDF"), record_url(record, "pdf"), "picture_as_pdf", primary=True)
        if record.customer.email:
            yield Button(_("Send by e-mail"), record_url(record, "send"), "mail")
        yield Facts("", [(_("Customer"), link_to(record.customer)), (_("Date"), record.date), (_("Who"), record.user)])

    @page("<int:pk>/pdf/", permission="view")
    def pdf(self, request: HttpRequest, letter: Letter) -> HttpResponse:
        return download(pdf_of(letter), letter.file_name)

    @page("<int:pk>/send/", permission="letters.add_mail", post_only=True)
    def send(self, request: HttpRequest, letter: Letter) -> HttpResponse:
        if not letter.customer.email:
            raise Refusal(str(_("The customer has no e-mail address.")))
        mail_letter(letter)
        return done(request, _("It is in the outbox."), record_url(letter))

    @admin.action(description=_("Download the selected letters as one PDF"), permissions=["view"])
    def print_selected(self, request: HttpRequest, queryset: QuerySet[Letter]) -> HttpResponse | None:
        if queryset.count() > PRINTED_AT_ONCE:
            messages.error(request, _("Select up to %(limit)s letters at a time.") % {"limit": PRINTED_AT_ONCE})
            return None
        return download(pdf.joined(map(pdf_of, queryset.defer(None).order_by("pk"))), "pisma.pdf")


@admin.register(Mail)
class MailAdmin(PageAdmin):
    list_display = ["subject", "to", "created_at", "shown_state"]
    list_filter = ["state", seller_filter(Mail)]
    search_fields = ["to", "subject"]
    actions = ["retry_selected"]

    shown_state = column(_("state"), lambda mail: badge(mail.get_state_display(), TONES[mail.state]))
    has_retry_permission = may("letters.change_mail")

    def list_pieces(self, request: HttpRequest) -> Iterable[Block | Button]:
        if not settings.SENDS_MAIL:
            yield Note(NO_SERVER, "warn")
        waiting = self.get_queryset(request).filter(state=Mail.State.WAITING)
        for pause in Pause.objects.order_by("sender"):
            if pause.sender == Pause.EVERYONE:
                yield Note(
                    _("The mail server cannot be reached. Mail waits, and is tried again."), "bad", [pause.error]
                )
            elif pause.sender == settings.MAIL_FROM or waiting.filter(reply_to=pause.sender).exists():
                text = _("The mail server refuses the sender %(sender)s. Its mail waits until the server allows it.")
                yield Note(text % {"sender": pause.sender}, "bad", [pause.error])

    def record_pieces(self, request: HttpRequest, record: Mail) -> Iterable[Block | Button]:
        if record.state == Mail.State.UNSURE:
            yield Note(_("The server did not confirm this mail. Ask the recipient before you send it again."), "warn")
        elif record.state == Mail.State.WAITING and not settings.SENDS_MAIL:
            yield Note(NO_SERVER, "warn")
        if record.state in (*Mail.STUCK, Mail.State.WAITING) and record.body:
            yield Button(_("Try again now"), record_url(record, "retry"), "refresh")
        facts = [
            (_("Recipient"), record.to),
            (_("Customer"), link_to(record.customer)),
            (_("State"), self.shown_state(record)),
            (_("Attempts"), record.attempts),
            (_("Attachments"), ", ".join(each["name"] for each in record.attachments)),
            (_("Last error"), record.error),
        ]
        yield Facts("", [fact for fact in facts if fact[1] != ""])
        is_shown = not record.is_private or settings.DEMO  # the demo sends nothing, so its links are read here
        yield Partial(
            "admin/blocks/text.html", {"text": record.body if is_shown else _("Only the recipient sees this text.")}
        )

    @admin.action(description=_("Try the selected mails again"), permissions=["retry"])
    def retry_selected(self, request: HttpRequest, queryset: QuerySet[Mail]) -> None:
        stuck = outbox.repeatable(queryset)
        rows = stuck.values_list("to", "subject")[: in_bulk.NAMED]
        blocks = in_bulk.recipients(_("One that may have been sent could arrive twice."), rows, count=stuck.count())
        in_bulk.ask_first(request, _("Try the selected mails again"), blocks, submit=_("Send"))
        messages.success(request, _("Mails queued again: %(count)s.") % {"count": outbox.try_again(queryset)})

    @page("<int:pk>/retry/", permission="change", post_only=True)
    def retry(self, request: HttpRequest, mail: Mail) -> HttpResponse:
        outbox.try_again(Mail.objects.filter(pk=mail.pk))
        return done(request, _("It is in the outbox."), record_url(mail))


@extends(Customer)
def customer_letters(request: HttpRequest, customer: Customer) -> Iterable[Block]:
    if letters := list(customer.letters.defer("html", "parties")[:5]):
        rows = [[letter_link(each), formatting.day(each.date)] for each in letters]
        yield Grid(_("Letters"), [_("Letter"), _("Date")], rows, 1, more_url=url_of(Letter, customer=customer.pk))
