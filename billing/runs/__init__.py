"""Deciding which invoices are due, for a month or on demand."""

from billing.runs.monthly import RunOptions, RunResult, run_for, work_through

__all__ = ["RunOptions", "RunResult", "run_for", "work_through"]
