"""A document's texts and pictures, put into the stencil of its shape."""

import io
import zlib
from collections.abc import Mapping
from functools import lru_cache

import pydyf
from django.conf import settings

from common.printing import pdf, pictures
from common.printing.stencils import blanks, cutting
from common.printing.stencils.blanks import Parts, Unfit
from common.printing.stencils.cutting import POINTS_PER_PIXEL, Page, Stencil
from common.printing.stencils.fonts import can_set
from common.printing.stencils.lines import Line, Run

# The shape of a longer document is unlikely to come again, and a new shape is laid out twice.
MOST_TEXTS = 600
SHAPES_KEPT = 256

Broken = Mapping[int, list[list[Run]]]


def from_html(html: str) -> bytes:
    try:
        return stencilled(html) if settings.STENCILS else pdf.from_html(html)
    except Unfit:
        return pdf.from_html(html)


def stencilled(html: str) -> bytes:
    parts = blanks.take_apart(html)
    if len(parts.texts) > MOST_TEXTS or not can_set("".join(parts.texts)):
        raise Unfit
    lines = _lines_by_blank(parts.skeleton)
    if lines is None:
        raise Unfit
    broken = {blank: runs for blank, line in lines.items() if (runs := line.broken(parts.texts))}
    stencil = _stencil(parts.skeleton, tuple((blank, len(runs)) for blank, runs in broken.items()))
    return _written(stencil, parts, broken)


@lru_cache(maxsize=SHAPES_KEPT)
def _lines_by_blank(skeleton: str) -> dict[int, Line] | None:
    """None, so that it is remembered, when the skeleton itself is unfit."""
    try:
        return {line.blank: line for line in cutting.lines_of(skeleton) if line.blank is not None}
    except Unfit:
        return None


@lru_cache(maxsize=SHAPES_KEPT)
def _stencil(skeleton: str, line_counts: tuple[tuple[int, int], ...]) -> Stencil:
    return cutting.cut(blanks.with_further_lines(skeleton, line_counts))


class _Ready(pydyf.Object):
    data = b""

    def __init__(self, data: bytes) -> None:
        super().__init__()
        self.data = data


def _written(stencil: Stencil, parts: Parts, broken: Broken) -> bytes:
    file, out = pydyf.PDF(), io.BytesIO()
    del file.objects[1:]  # the stencil has its own page tree and catalog, under the same numbers
    for data in stencil.objects:
        file.add_object(_Ready(data))
    for page in stencil.pages:
        # pydyf's own compression, at the highest level, is slow.
        packed = zlib.compress(_drawn(page, parts, broken).encode(), 4)
        file.add_object(pydyf.Stream([packed], {"Filter": "/FlateDecode"}))
    file.info.update(stencil.info, Title=pydyf.String(blanks.filled(stencil.title, parts.texts)))
    file.write(out)
    return out.getvalue()


def _drawn(page: Page, parts: Parts, broken: Broken) -> str:
    drawn = [f"{POINTS_PER_PIXEL} 0 0 -{POINTS_PER_PIXEL} 0 {page.height * POINTS_PER_PIXEL:f} cm"]
    drawn += [f"q {frame.matrix} cm {pictures.operators(parts.pictures[frame.picture])} Q" for frame in page.frames]
    for line in page.lines:
        several = None if line.blank is None else broken.get(line.blank)
        drawn.append(line.operators(several[line.further] if several else line.runs(parts.texts)))
    return "\n".join(drawn)
