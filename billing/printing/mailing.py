"""Invoices by e-mail, for customers who agreed. A mail is queued together with its PDF."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.template.loader import render_to_string

from billing import hooks
from billing.documents.papers import digest, unsaved_copy
from billing.documents.sections import in_polish
from billing.models import Invoice, InvoiceFile
from billing.printing.layout import title_of
from customers.models import Customer
from customers.models.contact import Contact
from letters import outbox
from letters.models import Mail


def _mail(invoice: Invoice, customer: Customer, file: InvoiceFile, key: str, ksef_numbers: dict[int, str]) -> Mail:
    with in_polish():
        title = f"{title_of(invoice)} {invoice.number}"
        body = render_to_string(
            "mail/invoice.txt",
            {"invoice": invoice, "title": title, "ksef_number": ksef_numbers.get(invoice.pk), **invoice.parties},
        )
    attachments = [{"name": f"{invoice.file_stem}.pdf", "file": file.name}]
    return outbox.to_customer(
        customer, key, title, body, attachments=attachments, invoice_id=invoice.pk, run_id=invoice.run_id
    )


def mail_new_invoices(invoices: Sequence[Invoice]) -> None:
    agreed = [invoice for invoice in invoices if invoice.parties["by_email"]]
    if not agreed:
        return
    customers = (
        Customer.objects.filter(email_invoices=True)
        .select_related("seller")
        .in_bulk({each.customer_id for each in agreed})
    )
    files = InvoiceFile.objects.in_bulk([invoice.pk for invoice in agreed])
    ksef_numbers = hooks.official_numbers_of(list(files))
    mails = [
        _mail(each, customers[each.customer_id], files[each.pk], f"invoice:{each.pk}", ksef_numbers)
        for each in agreed
        if each.customer_id in customers
    ]
    outbox.queue(_with_copies(mails))


def _with_copies(mails: list[Mail]) -> list[Mail]:
    """For the contacts who get them. A copy is no delivery, so it does not name its invoice."""
    addresses: dict[Any, set[str]] = defaultdict(set)
    contacts = Contact.objects.filter(gets_copies=True, customer__in={mail.customer_id for mail in mails})
    for customer_id, address in contacts.values_list("customer", "email"):
        addresses[customer_id].add(address.lower())
    return mails + [
        unsaved_copy(mail, to=address, key=f"{mail.key}:copy:{digest(address)}", invoice_id=None)
        for mail in mails
        for address in sorted(addresses[mail.customer_id] - {mail.to.lower()})
    ]


def mail_again(invoice: Invoice) -> None:
    """A further copy, unless one still waits to go."""
    earlier = Mail.objects.filter(invoice_id=invoice.pk)
    if not earlier.filter(state__in=Mail.ON_ITS_WAY).exists():
        file, key = InvoiceFile.objects.get(invoice=invoice), f"invoice:{invoice.pk}:{earlier.count()}"
        outbox.queue([_mail(invoice, invoice.customer, file, key, hooks.official_numbers_of([invoice.pk]))])
