"""Rating issued periods again, and correcting what differs."""

from billing.corrections.proposals import (
    CUSTOMERS_PER_PART,
    Proposal,
    apply,
    billed_contracts,
    customers_to_correct,
    decide,
    look_for,
    propose,
    refresh,
    reviews_of,
    settle_estimate,
    take_as_seen,
)

__all__ = [
    "CUSTOMERS_PER_PART",
    "Proposal",
    "apply",
    "billed_contracts",
    "customers_to_correct",
    "decide",
    "look_for",
    "propose",
    "refresh",
    "reviews_of",
    "settle_estimate",
    "take_as_seen",
]
