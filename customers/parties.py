"""A document's own copy of its seller and buyer."""

from typing import Any

from customers.models import Customer
from customers.models.customer import POSTAL

_SELLER = ("name", "nip", "street", "postal_code", "city", "bank_account", "email", "phone", "footer", "efficiency_url")
_BUYER = ("code", "name", "nip", "street", "postal_code", "city")
_UNIT = ("kind", "name", "nip", "internal_id", "street", "postal_code", "city")


def _unit(customer: Customer) -> dict[str, Any]:
    return {"unit": {name: getattr(customer, f"unit_{name}") for name in _UNIT}} if customer.unit_kind else {}


def _post(customer: Customer) -> dict[str, str]:
    address = {name.removeprefix("post_"): getattr(customer, name) for name in POSTAL}
    return {"name": customer.unit_name or customer.name, **address}


def addressee(parties: dict[str, Any]) -> dict[str, Any]:
    """Who stands in the envelope's window."""
    return parties.get("post") or parties["buyer"].get("unit") or parties["buyer"]


def parties_of(customer: Customer) -> dict[str, Any]:
    seller = customer.seller
    return {
        "seller": {**{name: getattr(seller, name) for name in _SELLER}, "logo": seller.logo.name or ""},
        "buyer": {name: getattr(customer, name) for name in _BUYER} | _unit(customer),
        "vat_rounding": seller.vat_rounding,
        "payment_days": customer.payment_days,
        "show_excise": customer.show_excise,
        "by_email": customer.email_invoices,
        "account": customer.payment_account,
        **({"post": _post(customer)} if customer.post_street else {}),
        **({"household": True} if customer.is_household else {}),
    }
