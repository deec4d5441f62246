"""The HTTP API: a thin caller of the importers, the exports and the runs."""
