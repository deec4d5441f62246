"""Anonymising a former household. Amounts, numbers and readings stay, so the books still add up."""

from datetime import date
from typing import Any

from django.contrib.admin.models import LogEntry
from django.contrib.contenttypes.models import ContentType
from django.core.files.storage import default_storage
from django.db.models import Max, Q, QuerySet
from django.utils.translation import gettext as _
from lxml import etree

from billing.models import Fix, Invoice, InvoiceFile, RemadeFile
from common.db import frozen
from common.errors import Refusal
from common.polish import formatting
from complaints.models import Attachment, Event
from customers.contracts.gaps import awaits_final_bill
from customers.models import Customer
from customers.models.contact import Contact
from customers.models.customer import POSTAL
from einvoices.models import Filing, XmlFile
from payments.accounts import account_of
from payments.models import Payment, Restart, Suspension
from portal.models import SignInLink

ERASED = "Dane usunięte"
NOBODY = {"name": ERASED, "street": "–", "postal_code": "00-000", "city": "–"}
_IN_XML = "//*[starts-with(local-name(), 'Podmiot2')]//*[local-name() = 'Nazwa' or starts-with(local-name(), 'AdresL')]"


def kept_until(customer: Customer) -> date | None:
    dated = ((customer.ledger, "date"), (customer.letters, "date"), (customer.contracts, "end_date"))
    days = [last for rows, name in dated if (last := rows.aggregate(last=Max(name))["last"])]
    return date(min(max(days).year + customer.seller.keep_years, date.max.year), 12, 31) if days else None


def obstacles(customer: Customer, today: date) -> list[str]:
    account, until = account_of(customer.pk, date.max), kept_until(customer)
    going_on = Q(end_date=None) | Q(end_date__gte=today) | awaits_final_bill(today)
    unissued = customer.invoices.exclude(status=Invoice.Status.ISSUED)
    under_way = Filing.objects.filter(invoice__customer=customer, state__in=Filing.UNDER_WAY)
    found = {
        _("Only a household's data is personal."): not customer.is_household,
        _("The data is already anonymised."): customer.anonymised_on,
        _("A contract is in force, or is not billed to its end."): customer.contracts.filter(going_on).exists(),
        _("A draft, a correction or KSeF is still waiting."): any(
            rows.exists() for rows in (unissued, under_way, Fix.objects.filter(customer=customer))
        ),
        _("The account is not settled."): account.open_debts or account.credit,
        _("A case is open."): customer.complaints.filter(answered_on=None).exists(),
    }
    if until and today <= until:
        found[_("Documents must be kept until %(day)s.") % {"day": formatting.day(until)}] = True
    return [text for text, holds in found.items() if holds]


def _wipe(rows: QuerySet[Any], **values: Any) -> None:
    """With their history, and their names in the admin's log."""
    keys = list(rows.values_list("pk", flat=True))
    rows.model._base_manager.filter(pk__in=keys).update(**values)
    if hasattr(rows.model, "history"):
        rows.model.history.filter(id__in=keys).delete()
    logged = LogEntry.objects.filter(content_type=ContentType.objects.get_for_model(rows.model))
    logged.filter(object_id__in=[str(key) for key in keys]).delete()


def _nameless(parties: dict[str, Any]) -> dict[str, Any]:
    buyers = {side: parties[side] | NOBODY for side in ("buyer", "buyer_before", "post") if side in parties}
    return parties | buyers | {"by_email": False}


def _erase_documents(customer: Customer) -> list[str]:
    """Returns the files to delete. An invoice's PDF is then made anew, without the buyer."""
    for rows, values in ((customer.invoices, {}), (customer.letters, {"html": f"<p>{ERASED}.</p>"})):
        for key, parties in list(rows.values_list("pk", "parties")):
            rows.filter(pk=key).update(parties=_nameless(parties), **values)
    for file in XmlFile.objects.filter(invoice__customer=customer).select_related("invoice"):
        tree: Any = etree.fromstring(file.content)
        for element in tree.xpath(_IN_XML):
            element.text = ERASED
        erased = XmlFile.of(file.invoice, etree.tostring(tree, encoding="UTF-8", xml_declaration=True))
        XmlFile.objects.filter(pk=file.pk).update(packed=erased.packed, sha256=erased.sha256)
    pdfs = InvoiceFile.objects.filter(invoice__customer=customer)
    attachments = Attachment.objects.filter(event__case__customer=customer)
    files = [*pdfs.values_list("name", flat=True), *attachments.values_list("file", flat=True)]
    for gone in (RemadeFile.objects.filter(file__in=pdfs), pdfs, attachments, customer.mails.all()):
        gone.delete()
    return files


def anonymise(customer: Customer, today: date, *, user: Any) -> None:
    with frozen.lifted():
        customer = Customer.objects.select_for_update().get(pk=customer.pk)
        if reasons := obstacles(customer, today):
            raise Refusal(*reasons)
        files = _erase_documents(customer)
        theirs = Payment.objects.filter(pk__in=customer.ledger.values("payment")) | customer.payments.all()
        _wipe(theirs, title="", sender="", sender_account="", doubt=None)
        _wipe(customer.ledger.filter(invoice=None), title="")
        _wipe(customer.complaints.all(), subject=ERASED, description="", answer="")
        _wipe(Event.objects.filter(case__customer=customer), text="")
        _wipe(Suspension.objects.filter(contract__customer=customer), findings="")
        _wipe(Restart.objects.filter(debt__customer=customer), reason=ERASED)
        customer.contacts.all().delete()
        Contact.history.filter(customer=customer.pk).delete()
        _wipe(
            Customer.objects.filter(pk=customer.pk),
            **dict.fromkeys(POSTAL, ""),
            email="",
            email_invoices=False,
            anonymised_on=today,
            **NOBODY,
        )
        SignInLink.objects.filter(customer=customer).delete()
        customer.refresh_from_db()
        customer._history_user = user  # type: ignore[attr-defined]
        customer.save()
        # Last, and inside: if the storage is down, nothing claims to be erased.
        for name in files:
            default_storage.delete(name)
