"""From HTML to a stored PDF."""
