"""Small pictures for documents: as data URIs for HTML, and those URIs as PDF operators for a stencil."""

import base64
import io
import re
from collections.abc import Iterable, Mapping

import segno
from PIL import Image

Rectangle = tuple[int, int, int, int]  # left, top, width, height

_SVG = "image/svg+xml"
_SIZE = re.compile(r'viewBox="0 0 (\d+) (\d+)"')
_PATH = re.compile(r'<path fill="#(\w{6})" d="([^"]*)"')
_RECTANGLE = re.compile(r"M(\d+) (\d+)h(\d+)v(\d+)h")


def data_uri(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def qr_code(text: str, *, error: str = "L") -> str:
    """Any mask is valid; trying all eight for the prettiest would cost more than the rest of the code."""
    code = segno.make(text, error=error, boost_error=False, encoding="utf-8", micro=False, mask=2)
    picture, side = io.BytesIO(), len(code.matrix)
    Image.frombytes("1", (side, side), b"".join(code.matrix), "raw", "1;8").point(lambda dark: 0 if dark else 255).save(
        picture, "PNG"
    )
    return data_uri(picture.getvalue(), "image/png")


def rectangles(width: int, height: int, by_colour: Mapping[str, Iterable[Rectangle]]) -> str:
    """Stretches to the size that it is given. Colours are like #0e6488."""
    outlines = {
        colour: "".join(f"M{left} {top}h{across}v{down}h-{across}z" for left, top, across, down in shapes)
        for colour, shapes in by_colour.items()
    }
    paths = "".join(f'<path fill="{colour}" d="{outline}"/>' for colour, outline in outlines.items() if outline)
    picture = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" preserveAspectRatio="none">'
    return data_uri(f"{picture}{paths}</svg>".encode(), _SVG)


def operators(uri: str) -> str:
    """Draws what `qr_code` or `rectangles` made in the unit square, with y going down."""
    head, _comma, encoded = uri.partition(",")
    content = base64.b64decode(encoded)
    return _rectangles_drawn(content.decode()) if _SVG in head else _bitmap_drawn(content)


def _bitmap_drawn(png: bytes) -> str:
    bitmap = Image.open(io.BytesIO(png), formats=["PNG"]).convert("1")
    head = f"/W {bitmap.width} /H {bitmap.height} /BPC 1 /CS /G /F /AHx"
    return f"1 0 0 -1 0 1 cm BI {head} ID {bitmap.tobytes().hex()}>\nEI"


def _rectangles_drawn(svg: str) -> str:
    ((width, height),) = _SIZE.findall(svg)
    drawn = [f"{1 / int(width):f} 0 0 {1 / int(height):f} 0 0 cm"]
    for colour, outline in _PATH.findall(svg):
        drawn += [*(f"{part / 255:.4f}" for part in bytes.fromhex(colour)), "rg"]
        drawn += [*(f"{' '.join(shape)} re" for shape in _RECTANGLE.findall(outline)), "f"]
    return " ".join(drawn)
