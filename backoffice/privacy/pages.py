from collections.abc import Iterable

from django import forms
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, path
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from backoffice.privacy import copying, erasing
from common.admin.blocks import Block, Button, Note, record_url, url_of
from common.admin.extensions import extends
from common.admin.forms import StyledForm
from common.admin.pages import Route, asking, done, download, guarded, named_in_query, show
from common.polish import formatting
from common.polish.text import squash
from customers.models import Customer


class AnonymiseForm(StyledForm):
    sure = forms.BooleanField(label=_("I understand that this cannot be undone"))


@extends(Customer)
def personal_data_buttons(request: HttpRequest, customer: Customer) -> Iterable[Block | Button]:
    if customer.anonymised_on:
        yield Note(_("Personal data was erased on %(day)s.") % {"day": formatting.day(customer.anonymised_on)})
    elif customer.is_household:
        yield Button(_("Copy of personal data"), url_of(Customer, "personal_data", customer=customer.pk), "folder_zip")
        yield Button(_("Anonymise"), url_of(Customer, "anonymise", customer=customer.pk), "person_off")


def personal_data(request: HttpRequest) -> HttpResponse:
    customer = named_in_query(request, Customer, "customer")
    return download(copying.copy_of(customer), f"dane-{squash(customer.code)}.zip")


def anonymise(request: HttpRequest) -> HttpResponse:
    customer, today = named_in_query(request, Customer, "customer"), timezone.localdate()
    title, back = f"{_('Anonymise')}: {customer}", record_url(customer)
    if reasons := erasing.obstacles(customer, today):
        return show(
            request,
            title,
            [Note(_("This is not possible yet."), "warn", reasons)],
            buttons=[Button(_("Back"), back, "arrow_back")],
        )
    about = _(
        "The name, address and e-mail are erased, also from invoices, letters, payments and cases. "
        "Amounts, readings and delivery points stay. Earlier backups keep everything."
    )
    with asking(request, title, AnonymiseForm, Note(about, "warn"), submit=_("Anonymise"), back=back):
        erasing.anonymise(customer, today, user=request.user)
        return done(request, _("Saved."), back)


def urls() -> list[URLPattern]:
    return [
        path(
            f"customers/customer/{view.__name__.replace('_', '-')}/",
            guarded(view, Route("", f"customers.{verb}_customer", False)),
            name=f"customers_customer_{view.__name__}",
        )
        for view, verb in ((personal_data, "change"), (anonymise, "delete"))
    ]
