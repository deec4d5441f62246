"""What the accountant and the owner read."""
