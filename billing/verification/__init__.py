"""What `verify` asks of issued documents."""

from billing.verification import amounts, days, files, numbers

__all__ = ["amounts", "days", "files", "numbers"]
