"""HTML to PDF. Fonts are subset beforehand and embedded whole, and the stylesheet is parsed once."""

import atexit
import base64
import io
import threading
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import urlparse
from urllib.request import url2pathname

import segno
from django.conf import settings
from django.template.loader import render_to_string
from django.utils import translation

# Pango's font map is shared between calls, and is not safe in two threads at once.
_one_at_a_time = threading.Lock()


def _static_folder() -> Path:
    return (settings.ASSETS / "static").resolve()


@cache
def _fetcher() -> Any:
    from weasyprint.urls import URLFetcher

    class OwnFilesOnly(URLFetcher):
        def fetch(self, url: str, headers: Any = None) -> Any:
            if url.startswith("file:") and not Path(url2pathname(urlparse(url).path)).resolve().is_relative_to(
                _static_folder()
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
    return CSS(filename=_static_folder() / "gazownik" / "print.css", font_config=fonts, url_fetcher=_fetcher()), fonts


def from_html(html: str) -> bytes:
    from weasyprint import HTML

    with _one_at_a_time:
        sheet, fonts = _style()
        return HTML(string=html, url_fetcher=_fetcher()).write_pdf(
            stylesheets=[sheet], font_config=fonts, full_fonts=True
        )


def render(template: str, context: dict[str, Any]) -> bytes:
    with translation.override("pl"):
        return from_html(render_to_string(template, context))


def data_uri(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def qr_code(text: str, *, error: str = "L") -> str:
    """Any mask is valid; trying all eight for the prettiest would cost more than the rest of the code."""
    code = segno.make(text, error=error, boost_error=False, encoding="utf-8", micro=False, mask=2)
    return code.png_data_uri(border=0)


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
