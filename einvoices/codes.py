"""What KSeF adds to the printed invoice."""

from collections.abc import Iterator, Sequence
from typing import Any

from billing.documents.papers import InvoiceDocument
from billing.models import Invoice
from common.db import bulk
from common.printing.pictures import qr_code
from einvoices.filing import cited_numbers
from einvoices.models import Connection, Environment, Filing


def for_printing(papers: Sequence[InvoiceDocument]) -> dict[int, dict[str, Any]]:
    keys = {key for paper in papers for key in (paper.invoice.pk, *paper.invoice.cited_keys) if key}
    stored = Filing.objects.select_related("xml").defer("xml__packed")
    filings = {each.pk: each for each in bulk.matching(stored, "pk", keys)}
    extras: dict[int, dict[str, Any]] = {}
    for invoice in (paper.invoice for paper in papers if paper.invoice.pk in filings):
        filing = filings[invoice.pk]
        cited = cited_numbers(invoice, filings, filing.environment)
        extras[invoice.pk] = {
            "cited_ksef": cited,
            "corrected_ksef": cited.get(invoice.corrects_id or 0, ""),
            "codes": list(_codes(invoice, filing)) if filing.environment else [],
        }
        if filing.number:
            extras[invoice.pk]["transfer_title"] = f"{invoice.number} {filing.number}"
    return extras


def _codes(invoice: Invoice, filing: Filing) -> Iterator[dict[str, Any]]:
    from einvoices import credentials, gateway  # slow to load, and only a connected seller needs them

    assert invoice.issue_date
    nip, sha256 = invoice.parties["seller"]["nip"], filing.xml.sha256
    link = gateway.invoice_link(filing.environment, nip, invoice.issue_date, sha256)
    trial = "" if filing.environment == Environment.PRODUCTION else " (system próbny, bez skutków prawnych)"
    key = (
        None if filing.number else credentials.for_code_two(Connection.objects.get(seller=filing.seller_id).offline_key)
    )
    yield {
        "picture": qr_code(link),
        "heading": f"Sprawdź fakturę w KSeF{trial}",
        "caption": filing.number or "OFFLINE",
        "text": "/\n".join(link.rsplit("/", 1)) if key else link,  # the second code leaves it less room
    }
    if key:
        yield {
            "picture": qr_code(gateway.certificate_link(filing.environment, nip, sha256, key)),
            "heading": "Sprawdź wystawcę faktury",
            "caption": "CERTYFIKAT",
            "text": "Faktura wystawiona w czasie ogłoszonej awarii KSeF.",
        }
