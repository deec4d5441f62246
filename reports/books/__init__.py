"""A month's sales as files for the accountant."""
