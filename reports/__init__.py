"""What the accountant and the owner read. It has no models."""
