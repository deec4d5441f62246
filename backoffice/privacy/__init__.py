"""A household's rights to its personal data: a copy on request, and erasure once nothing has to be kept."""
