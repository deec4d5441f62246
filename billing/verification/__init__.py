"""What `verify` asks of issued documents."""

from billing.verification import amounts, days, files, fresh, numbers

__all__ = ["amounts", "days", "files", "fresh", "numbers"]
