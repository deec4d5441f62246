"""Stored records as the facts that rating reads."""
