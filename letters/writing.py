from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.template.loader import render_to_string
from django.utils import translation
from django.utils.safestring import mark_safe

from common.printing import pdf
from common.printing.amounts import in_words, payment_code
from common.printing.letterhead import letterhead
from common.printing.pictures import qr_code
from customers.models import Customer
from customers.parties import addressee, parties_of
from letters import outbox
from letters.models import Letter, Mail

TITLES = {
    "handover": "Protokół przekazania",
    "acknowledgement": "Potwierdzenie zgłoszenia",
    "bonifikata": "Decyzja o bonifikacie",
    "suspension": "Wstrzymanie dostaw gazu",
    "resumption": "Wznowienie dostaw gazu",
    "tariff": "Zmiana taryfy",
    "yearly_use": "Roczne zużycie gazu",
}


@dataclass(frozen=True)
class Payable:
    amount: Decimal
    title: str
    due_date: date | None = None


def write_letter(
    customer: Customer,
    template: str,
    *,
    title: str = "",
    on: date,
    user: Any,
    number: str = "",
    payable: Payable | None = None,
    **context: Any,
) -> Letter:
    """Its words are in templates/letters. A customer who agreed to e-mail is sent it."""
    title, parties = title or TITLES[template], parties_of(customer)
    if payable:
        seller = parties["seller"]
        code = payment_code(
            nip=seller["nip"],
            account=parties["account"],
            amount=payable.amount,
            name=seller["name"],
            title=payable.title,
        )
        context |= {"payable": payable, "in_words": in_words(payable.amount), "qr": code and qr_code(code)}
    with translation.override("pl"):
        html = render_to_string(f"letters/{template}.html", {**parties, "on": on, **context})
    letter = Letter.objects.create(
        customer=customer, kind=template, title=title, number=number, date=on, parties=parties, html=html, user=user
    )
    if customer.email_invoices:
        mail_letter(letter)
    return letter


def mail_letter(letter: Letter) -> None:
    """Once; again only after the last copy has left the outbox."""
    earlier = Mail.objects.filter(key__startswith=f"letter:{letter.pk}:", customer=letter.customer)
    if not earlier.filter(state__in=Mail.ON_ITS_WAY).exists():
        body = render_to_string("mail/letter.txt", {"letter": letter, **letter.parties})
        attachments = [{"name": letter.file_name, "letter": letter.pk}]
        key = f"letter:{letter.pk}:{earlier.count()}"
        outbox.queue([outbox.to_customer(letter.customer, key, str(letter), body, attachments=attachments)])


def pdf_of(letter: Letter) -> bytes:
    buyer = letter.parties["buyer"]
    context = {
        "title": letter.title,
        "number": letter.number,
        "letter": letter,
        "buyer": buyer,
        "addressee": addressee(letter.parties),
    }
    # The stored text was escaped when it was written.
    return pdf.render(
        "print/letter.html", {**letterhead(letter.parties["seller"]), **context, "text": mark_safe(letter.html)}
    )
