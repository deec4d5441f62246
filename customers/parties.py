"""A document's own copy of its seller and buyer."""

from typing import Any

from customers.models import Customer

_SELLER = ("name", "nip", "street", "postal_code", "city", "bank_account", "email", "phone", "footer", "efficiency_url")
_BUYER = ("code", "name", "nip", "street", "postal_code", "city")


def parties_of(customer: Customer) -> dict[str, Any]:
    seller = customer.seller
    return {
        "seller": {**{name: getattr(seller, name) for name in _SELLER}, "logo": seller.logo.name or ""},
        "buyer": {name: getattr(customer, name) for name in _BUYER},
        "vat_rounding": seller.vat_rounding,
        "payment_days": customer.payment_days,
        "show_excise": customer.show_excise,
        "by_email": customer.email_invoices,
        "account": customer.payment_account,
    }
