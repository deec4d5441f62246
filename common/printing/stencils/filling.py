"""A document's texts and pictures, put into the stencil of its shape."""

import io
import re
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import chain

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
# A template puts this before each block that may begin a page, and cannot be divided between two.
STRIP = "<!--strip-->"
_BODY = '<html lang="pl"><body>'
# Such objects would be missing from the first strip's resources, which all pages share.
_DRAWS_OBJECTS = re.compile(rb"/\S+ (Do|sh|scn)\b")

Broken = Mapping[int, list[list[Run]]]


def from_html(html: str) -> bytes:
    try:
        return stencilled(html) if settings.STENCILS else pdf.from_html(html)
    except Unfit:
        return pdf.from_html(html)


def stencilled(html: str) -> bytes:
    if STRIP in html:
        return _flowed(html)
    stencil, parts, broken = _fitted(html)
    return _written(stencil, parts, [_drawn(page, page.lines, parts, broken) for page in stencil.pages])


def _fitted(html: str) -> tuple[Stencil, Parts, Broken]:
    parts = blanks.take_apart(html)
    if len(parts.texts) > MOST_TEXTS or not can_set("".join(parts.texts)):
        raise Unfit
    lines = _lines_by_blank(parts.skeleton)
    if lines is None:
        raise Unfit
    broken = {blank: runs for blank, line in lines.items() if (runs := line.broken(parts.texts))}
    stencil = _stencil(parts.skeleton, tuple((blank, len(runs)) for blank, runs in broken.items()))
    return stencil, parts, broken


def _flowed(html: str) -> bytes:
    """Each strip has a stencil of its own, and is put under the last. So a long document has no shape to lay out."""
    opening, *strips = html.split(STRIP)
    first, parts, broken = _fitted(opening)
    cover, pages, used = first.pages[0], [list[str]()], 0.0
    for stencil, own, own_broken in chain([(first, parts, broken)], (_fitted(_BODY + each) for each in strips)):
        page, *further = stencil.pages
        if further or (stencil is not first and _DRAWS_OBJECTS.search(page.painted)):
            raise Unfit
        if used + page.used > page.room:
            pages, used = [*pages, []], 0.0
        painted = "" if stencil is first else page.painted.decode("latin-1")
        drawn = _drawn(page, [line for line in page.lines if line.may_break], own, own_broken)
        pages[-1].append(f"q 1 0 0 1 0 {-used * POINTS_PER_PIXEL:.2f} cm q {painted} Q {drawn} Q")
        used += page.used
    for number, page_strips in enumerate(pages, 1):
        foot = [_numbered(line, f"{number}/{len(pages)}") for line in cover.lines if not line.may_break]
        page_strips.append(_drawn(replace(cover, frames=()), foot, parts, broken))
    return _written(first, parts, ["\n".join(each) for each in pages])


def _numbered(line: Line, number: str) -> Line:
    return replace(line, patterns=tuple((face, re.sub("(?<=, )1/1$", number, text)) for face, text in line.patterns))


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


def _written(stencil: Stencil, parts: Parts, contents: list[str]) -> bytes:
    """Contents beyond the stencil's pages go on blank ones."""
    file, out = pydyf.PDF(), io.BytesIO()
    tree = file.pages.number
    del file.objects[1:]  # the stencil has its own page tree and catalog, under the same numbers
    for data in stencil.objects:
        file.add_object(_Ready(data))
    for content in contents:
        # pydyf's own compression, at the highest level, is slow.
        file.add_object(pydyf.Stream([zlib.compress(content.encode(), 4)], {"Filter": "/FlateDecode"}))
    if streams := file.objects[len(stencil.objects) + len(stencil.pages) + 1 :]:
        for stream in streams:
            file.add_object(pydyf.Dictionary(stencil.blank_page | {"Contents": stream.reference}))
        kids = [stencil.first_page, *(each.reference for each in file.objects[-len(streams) :])]
        file.objects[tree].data = pydyf.Dictionary(
            {"Type": "/Pages", "Kids": pydyf.Array(kids), "Count": len(kids)}
        ).data
    file.info.update(stencil.info, Title=pydyf.String(blanks.filled(stencil.title, parts.texts)))
    file.write(out)
    return out.getvalue()


def _drawn(page: Page, lines: Iterable[Line], parts: Parts, broken: Broken) -> str:
    drawn = [f"{POINTS_PER_PIXEL} 0 0 -{POINTS_PER_PIXEL} 0 {page.height * POINTS_PER_PIXEL:f} cm"]
    drawn += [f"q {frame.matrix} cm {pictures.operators(parts.pictures[frame.picture])} Q" for frame in page.frames]
    for line in lines:
        several = None if line.blank is None else broken.get(line.blank)
        drawn.append(line.operators(several[line.further] if several else line.runs(parts.texts)))
    return "\n".join(drawn)
