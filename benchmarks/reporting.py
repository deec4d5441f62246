"""Makes one of the accountant's or the owner's reports, through its page."""

import sys

import django

_BOOKS = "/reports/handedover/download/?seller=1&month=02.2026&file="
_REGISTER = "/payments/ledgerentry/registers/?register=vat_register&seller=1&month=02.2026&format="
REPORTS = {
    "JPK": f"{_BOOKS}jpk",
    "Optima": f"{_BOOKS}optima",
    "EPP": f"{_BOOKS}epp",
    "VAT register": f"{_REGISTER}csv",
    "VAT register, workbook": f"{_REGISTER}xlsx",
    "ZIP": f"{_BOOKS}zip",
    "Reconciliation": "/reports/handedover/reconciliation/?seller=1&month=02.2026",
    "Operator's invoice": "/reports/operatorinvoice/compare/?seller=1&month=10.2025",
    "Margin": "/reports/purchase/margin/?seller=1&month=10.2025",
}

if __name__ == "__main__":
    django.setup()
    from django.contrib.auth.models import User
    from django.test import Client

    client, address = Client(HTTP_HOST="localhost"), REPORTS[sys.argv[1]]
    user = User.objects.get_or_create(username="owner", is_staff=True, is_superuser=True)[0]
    client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
    answer = client.post(address) if address.startswith(_BOOKS) else client.get(address)
    if answer.status_code != 200 or sum(map(len, answer)) < 10_000:
        sys.exit(f"{address} gave no report")
