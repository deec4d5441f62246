"""FA(3) invoices and their way to KSeF."""

import common.compat  # noqa: F401
