"""Everything that is held about one customer, as a ZIP file."""

import io
import json
import zipfile
from typing import Any

from django.core.files.storage import default_storage
from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import QuerySet
from django.utils.text import get_valid_filename

from billing.models import Charge, InvoiceLine, InvoicePeriod
from billing.printing import documents
from common.scope import Reach, narrowed
from complaints.models import Attachment, Event
from customers.models import Customer, Estimate, Meter, Reading, Terms
from letters.writing import pdf_of
from payments.models import Restart, Suspension

# A point's copy of its latest contract may be another customer's.
_OF_POINT = ("id", "code", "street", "postal_code", "city", "gas")


def _records(customer: Customer) -> dict[str, QuerySet[Any]]:
    own, issued = Reach([customer.seller_id], customer.pk), customer.invoices.filter(status="issued")
    points = customer.points_supplied
    return {
        "customer": Customer.objects.filter(pk=customer.pk).values(),
        "earlier_details": Customer.history.filter(id=customer.pk).values(),
        "contacts": customer.contacts.values(),
        "points": points.values(*_OF_POINT),
        "contracts": customer.contracts.values(),
        "terms": Terms.objects.filter(contract__customer=customer).values(),
        "meters": narrowed(Meter.objects.filter(point__in=points), own).values("id", "serial", "point_id"),
        "readings": narrowed(Reading.objects.filter(meter__point__in=points), own).values(
            "meter_id", "date", "value", "kind"
        ),
        "estimates": narrowed(Estimate.objects.filter(meter__point__in=points), own).values(),
        "invoices": issued.values(),
        "invoice_periods": InvoicePeriod.objects.filter(invoice__in=issued).values(),
        "invoice_lines": InvoiceLine.objects.filter(invoice__in=issued).values(),
        "charges": Charge.objects.filter(customer=customer).values(),
        "ledger": customer.ledger.values(),
        "limitation": Restart.objects.filter(debt__customer=customer).values(),
        "payments": customer.payments.values(),
        "notices": customer.notices.values(),
        "suspensions": Suspension.objects.filter(contract__customer=customer).values(),
        "cases": customer.complaints.values(),
        "case_events": Event.objects.filter(case__customer=customer).values(),
        "bonifikaty": customer.bonifikaty.values(),
        "mail": customer.mails.filter(is_private=False).values("created_at", "to", "subject", "body", "state"),
    }


def copy_of(customer: Customer) -> bytes:
    records = {name: list(rows) for name, rows in _records(customer).items()}
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("dane.json", json.dumps(records, cls=DjangoJSONEncoder, ensure_ascii=False, indent=1))
        for invoice in documents.released(customer.invoices.all()):
            archive.writestr(f"faktury/{invoice.file_stem}.pdf", documents.pdf_of(invoice))
        for letter in customer.letters.all():
            archive.writestr(f"pisma/{letter.file_name}", pdf_of(letter))
        for each in Attachment.objects.filter(event__case__customer=customer):
            with default_storage.open(each.file) as file:
                archive.writestr(f"zalaczniki/{each.pk}-{get_valid_filename(each.name)}", file.read())
    return content.getvalue()
