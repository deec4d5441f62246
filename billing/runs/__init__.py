"""Deciding which invoices are due, for a month or on demand."""

from billing.runs.monthly import (
    NOT_ISSUABLE,
    Order,
    Tally,
    mark_calculated,
    parts_of,
    release,
    run_for,
    work_on,
    work_through,
)

__all__ = [
    "NOT_ISSUABLE",
    "Order",
    "Tally",
    "mark_calculated",
    "parts_of",
    "release",
    "run_for",
    "work_on",
    "work_through",
]
