"""Rating issued periods again, and correcting what differs."""

from billing.corrections.proposals import Proposal, apply, customers_to_correct, decide, look_for, propose, refresh

__all__ = ["Proposal", "apply", "customers_to_correct", "decide", "look_for", "propose", "refresh"]
