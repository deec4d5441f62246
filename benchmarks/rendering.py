"""Runs inside an installation: prints the seconds that its only invoice takes to render, start-up left out."""

import time

import django


def main() -> None:
    django.setup()
    from billing.models import Invoice
    from billing.printing import documents
    from common.printing import pdf

    pdf.from_html("<p>The first PDF loads the library and the fonts.")
    start = time.perf_counter()
    documents.pdf_of(Invoice.objects.get())
    print(time.perf_counter() - start)


if __name__ == "__main__":
    main()
