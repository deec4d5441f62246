from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.admin import in_bulk
from common.admin.base import PageAdmin
from common.admin.blocks import Block, Button, Facts, Note, link_to, record_url, url_of
from common.admin.filters import seller_filter
from common.admin.forms import PastDayField, StyledForm
from common.admin.pages import asking, done, named_in_query, page, posted
from common.db import bulk
from common.polish.formatting import day
from customers.models import Customer
from letters.admin import letter_link
from letters.models import Letter
from payments import collecting, notices, tasks
from payments.admin import account_page, dunning
from payments.models import Notice
from tariffs.models import Seller, TariffVersion

WRITTEN_AT_ONCE = 200


class DayForm(StyledForm):
    on = PastDayField(label=_("Date"))


class YearForm(StyledForm):
    seller = forms.ModelChoiceField(Seller.objects.all(), label=_("Seller"), empty_label=None)
    year = forms.IntegerField(
        label=_("Year"), min_value=2000, max_value=2100, initial=lambda: timezone.localdate().year - 1
    )


@admin.register(Notice)
class NoticeAdmin(PageAdmin):
    intro = _("A notice of a tariff change starts from the tariff version's page.")
    list_display = ["__str__", "customer", "date", "received_on"]
    list_select_related = ["customer"]
    list_filter = ["kind", seller_filter(Notice)]
    search_fields = ["customer__search_text"]

    def list_pieces(self, request: HttpRequest) -> Iterable[Block | Button]:
        yield Button(_("Yearly use notices"), url_of(Notice, "yearly"), "calendar_month")
        yield from super().list_pieces(request)

    def record_pieces(self, request: HttpRequest, record: Notice) -> Iterable[Block | Button]:
        last_day = notices.last_day_to_terminate(record)
        yield Button(_("Download PDF"), record_url(record.letter, "pdf"), "picture_as_pdf", primary=True)
        if record.kind in (Notice.Kind.WARNING, Notice.Kind.TARIFF) and not record.terminated_on:
            yield Button(_("Enter the day of delivery"), record_url(record, "receipt"), "mark_email_read")
        if last_day and not record.terminated_on:
            yield Button(_("The customer gives notice"), record_url(record, "terminate"), "logout")
        yield Button(_("Account"), account_page.address(record.customer_id), "account_balance_wallet")
        facts = [
            (_("Customer"), link_to(record.customer)),
            (_("Letter"), letter_link(record.letter)),
            (_("Date"), day(record.date)),
            (_("Delivered on"), record.received_on),
            (_("May give notice until"), last_day),
            (_("Gave notice on"), record.terminated_on),
        ]
        yield Facts("", facts)

    @page("remind/", permission="add", post_only=True)
    def remind(self, request: HttpRequest) -> HttpResponse:
        today = timezone.localdate()
        if "customers" not in request.GET:
            return redirect(
                record_url(collecting.remind(named_in_query(request, Customer, "customer"), today, user=request.user))
            )
        return dunning.remind_all(request, _named_customers(request))

    @page("interest/", permission=account_page.NOTES, post_only=True)
    def interest(self, request: HttpRequest) -> HttpResponse:
        return dunning.charge_all(request, _named_customers(request))

    @page("warn/", permission="add", post_only=True)
    def warn(self, request: HttpRequest) -> HttpResponse:
        customer = named_in_query(request, Customer, "customer")
        return redirect(record_url(collecting.warn(customer, timezone.localdate(), user=request.user)))

    @page("<int:pk>/receipt/", permission="change")
    def receipt(self, request: HttpRequest, notice: Notice) -> HttpResponse:
        with asking(request, _("Enter the day of delivery"), DayForm) as typed:
            collecting.record_receipt(notice, typed["on"])
            return redirect(record_url(notice))

    @page("<int:pk>/terminate/", permission="change")
    def terminate(self, request: HttpRequest, notice: Notice) -> HttpResponse:
        with asking(request, _("The customer gives notice"), DayForm) as typed:
            end = notices.terminate(notice, typed["on"], user=request.user)
            return done(request, _("The contract ends on %(day)s.") % {"day": day(end)}, record_url(notice.customer))

    @page("tariff/", permission="add")
    def tariff(self, request: HttpRequest) -> HttpResponse:
        version, form = named_in_query(request, TariffVersion, "version"), StyledForm(**posted(request))
        customers = notices.not_told_of(version)
        text = _("Customers not yet told of the present rates of %(version)s.") % {"version": version}
        blocks, back = _recipients(text, customers), record_url(version)
        with asking(request, _("Notify customers"), form, *blocks, submit=_("Write the letters"), back=back):
            return _write_to(request, customers, tasks.notify_of_tariff, version.pk)

    @page("yearly/", permission="add")
    def yearly(self, request: HttpRequest) -> HttpResponse:
        about = Note(
            _("Each customer gets one letter a year. One whose year is not all billed yet is left for later."), "plain"
        )
        with asking(
            request, _("Yearly use notices"), YearForm, about, submit=_("Write the letters"), back=url_of(Notice)
        ) as typed:
            customers = notices.not_told_their_use(**typed)
            in_bulk.ask_first(
                request, _("Yearly use notices"), _recipients(about.text, customers), submit=_("Write the letters")
            )
            return _write_to(request, customers, tasks.notify_of_use, typed["year"])


def _named_customers(request: HttpRequest) -> QuerySet[Customer]:
    keys = request.GET.get("customers", "").split(",")
    return Customer.objects.filter(pk__in=[key for key in keys if key.isdecimal() and len(key) < 18])


def _recipients(text: Any, customers: QuerySet[Customer]) -> list[Block]:
    rows = [(each, each.email if each.email_invoices else _("to print")) for each in customers[: in_bulk.NAMED]]
    return in_bulk.recipients(text, rows, count=customers.count(), mailed=customers.filter(email_invoices=True).count())


def _write_to(request: HttpRequest, customers: QuerySet[Customer], task: Any, subject: int) -> HttpResponse:
    parts = list(bulk.chunks(customers.values_list("pk", flat=True), WRITTEN_AT_ONCE))
    arguments = (subject, timezone.localdate(), request.user.pk)
    if len(parts) > 1:
        for part in parts:
            task(*arguments, part)
        return done(request, _("The letters are being written in the background."), url_of(Letter))
    count = sum(task.call_local(*arguments, part) for part in parts)
    return done(request, _("Letters written: %(count)s.") % {"count": count}, url_of(Letter))
