"""FA(3) invoices and their way to KSeF."""
