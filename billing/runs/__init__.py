"""Deciding which invoices are due, for a month or on demand."""

from billing.runs.monthly import (
    NOT_ISSUABLE,
    RunOptions,
    RunResult,
    mark_calculated,
    parts_of,
    release,
    run_for,
    work_on,
    work_through,
)

__all__ = [
    "NOT_ISSUABLE",
    "RunOptions",
    "RunResult",
    "mark_calculated",
    "parts_of",
    "release",
    "run_for",
    "work_on",
    "work_through",
]
