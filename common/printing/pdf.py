"""HTML to PDF. Fonts are subset beforehand and embedded whole, and the stylesheet is parsed once."""

import atexit
import io
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import urlparse
from urllib.request import url2pathname

from django.conf import settings
from django.template.loader import render_to_string
from django.utils import translation

# Pango's font map is shared between calls, and is not safe in two threads at once.
_one_at_a_time = threading.Lock()


def static_folder() -> Path:
    return (settings.ASSETS / "static").resolve()


@cache
def _fetcher() -> Any:
    from weasyprint.urls import URLFetcher

    class OwnFilesOnly(URLFetcher):
        def fetch(self, url: str, headers: Any = None) -> Any:
            if url.startswith("file:") and not Path(url2pathname(urlparse(url).path)).resolve().is_relative_to(
                static_folder()
            ):
                raise ValueError(f"{url} is not one of our static files")
            return super().fetch(url, headers)

    return OwnFilesOnly(allowed_protocols={"data", "file"}, fail_on_errors=True)


@cache
def _style() -> tuple[Any, Any]:
    from weasyprint import CSS
    from weasyprint.text.fonts import FontConfiguration

    fonts = FontConfiguration()
    atexit.register(_style.cache_clear)  # it removes its temporary folder, which is too late at interpreter shutdown
    return CSS(filename=static_folder() / "gazownik" / "print.css", font_config=fonts, url_fetcher=_fetcher()), fonts


@contextmanager
def laid_out(html: str) -> Iterator[Any]:
    """WeasyPrint's document, which must not be used outside the block."""
    from weasyprint import HTML

    with _one_at_a_time:
        sheet, fonts = _style()
        yield HTML(string=html, url_fetcher=_fetcher()).render(stylesheets=[sheet], font_config=fonts)


def from_html(html: str) -> bytes:
    with laid_out(html) as document:
        return document.write_pdf(full_fonts=True)


def html_of(template: str, context: dict[str, Any]) -> str:
    with translation.override("pl"):
        return render_to_string(template, context)


def render(template: str, context: dict[str, Any]) -> bytes:
    return from_html(html_of(template, context))


def joined(documents: Iterable[bytes]) -> bytes:
    """Many PDFs as one, with the fonts that they share stored once."""
    from pypdf import PdfWriter

    writer = PdfWriter()
    for document in documents:
        writer.append(io.BytesIO(document), import_outline=False)
    writer.compress_identical_objects()
    out = io.BytesIO()
    writer.write(out)
    return out.getvalue()
