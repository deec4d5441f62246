"""WeasyPrint lays out a skeleton and paints all but its text. This is the only code that reads WeasyPrint's boxes."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import pydyf
from weasyprint.formatting_structure import boxes

from common.printing import pdf
from common.printing.stencils import blanks
from common.printing.stencils.blanks import Unfit
from common.printing.stencils.fonts import can_set, regular_and_bold
from common.printing.stencils.lines import Face, Line

POINTS_PER_PIXEL = 0.75
_ALIGN = {"start": 0, "left": 0, "center": 0.5, "right": 1, "end": 1}
_HEAVIEST_REGULAR = 500


@dataclass(frozen=True)
class Frame:
    """Where a picture goes. `matrix` takes the unit square there."""

    picture: int
    matrix: str


@dataclass(frozen=True)
class Page:
    height: float
    lines: tuple[Line, ...]
    frames: tuple[Frame, ...]
    used: float = 0  # the height of its content
    room: float = 0  # and the height that it could have
    painted: bytes = b""  # the operators of all but texts and varying pictures


@dataclass(frozen=True)
class Stencil:
    """`objects` are those of a PDF, from number 1. It expects one more for each page, which draws the rest."""

    objects: tuple[bytes, ...]
    pages: tuple[Page, ...]
    title: str
    info: dict[str, Any]
    first_page: bytes = b""  # its reference
    blank_page: dict[str, Any] = field(default_factory=dict)  # and its dictionary without contents, for further ones


def lines_of(skeleton: str) -> list[Line]:
    with pdf.laid_out(skeleton) as document:
        return [line for page in document.pages for line in _page(page).lines]


def cut(skeleton: str) -> Stencil:
    with pdf.laid_out(skeleton) as document:
        pages = tuple(_page(page) for page in document.pages)
        for page in document.pages:
            page.bookmarks.clear()  # they would show the marks
            for box in _inside(page._page_box, boxes.TextBox):
                box.text = ""
        stencils = []
        title = blanks.as_pattern(document.metadata.title or "")
        document.write_pdf(finisher=lambda _document, file: stencils.append(_stencil(file, pages, title)))
    return stencils[0]


def _stencil(file: Any, pages: tuple[Page, ...], title: str) -> Stencil:
    first = file.objects[file.pages["Kids"][0]]
    operators = _referred(file, first["Contents"]).stream
    painted = b"\n".join(each if isinstance(each, bytes) else str(each).encode() for each in operators)
    blank_page = {name: first[name] for name in ("Type", "Parent", "MediaBox", "Resources")}
    return Stencil(
        _objects(file),
        (replace(pages[0], painted=painted), *pages[1:]),
        title,
        dict(file.info),
        first.reference,
        blank_page,
    )


def _objects(file: Any) -> tuple[bytes, ...]:
    fonts = pydyf.Dictionary({font.name: font.embed(file) for font in regular_and_bold()})
    for added, number in enumerate(file.pages["Kids"][::3], len(file.objects)):
        page = file.objects[number]
        _referred(file, page["Resources"])["Font"] = fonts
        painted = _referred(file, page["Contents"])
        painted.stream = [b"q", *painted.stream, b"Q"]
        page["Contents"] = pydyf.Array([painted.reference, f"{added} 0 R"])
    return tuple(_shared(each.data) for each in file.objects[1:])


def _referred(file: Any, reference: bytes) -> Any:
    return file.objects[int(reference.split()[0])]


@lru_cache(maxsize=256)
def _shared(data: bytes) -> bytes:
    """One copy of the fonts and of a logo, however many stencils hold them."""
    return data


def _inside(box: Any, kind: type) -> Iterator[Any]:
    return (each for each in _walk(box) if isinstance(each, kind))


def _walk(box: Any) -> Iterator[Any]:
    box = getattr(box, "_box", box)  # a positioned box stands behind a placeholder
    yield box
    for child in box.children:
        yield from _walk(child)


def _page(page: Any) -> Page:
    if any(box.style["visibility"] != "visible" for box in _walk(page._page_box)):
        raise Unfit  # filling would print it
    lines = (
        _line(line, block)
        for block in _inside(page._page_box, boxes.BlockContainerBox)
        for line in block.children
        if isinstance(line, boxes.LineBox)
    )
    frames = (
        Frame(int(number), f"{box.width:f} 0 0 {box.height:f} {box.content_box_x():f} {box.content_box_y():f}")
        for box in _inside(page._page_box, boxes.ReplacedBox)
        if (number := box.element.get(blanks.PICTURE_NUMBER))
    )
    root = page._page_box.children[0]
    return Page(page.height, tuple(filter(None, lines)), tuple(frames), root.margin_height(), page._page_box.height)


def _line(line: Any, block: Any) -> Line | None:
    texts = [box for box in _inside(line, boxes.TextBox) if box.text]
    if not texts:
        return None
    whole = "".join(box.text for box in texts)
    if not can_set(whole) or any(_inside(line, boxes.ReplacedBox)):
        raise Unfit
    blank, further = [("", ""), *blanks.MARK.findall(whole)][-1]
    return Line(
        left=block.content_box_x(),
        width=block.width,
        baseline=texts[0].position_y + texts[0].baseline,
        align=_ALIGN[block.style["text_align_all"]],
        patterns=tuple((_face(box.style), blanks.as_pattern(box.text)) for box in texts),
        blank=int(blank) if blank else None,
        further=int(further or 0),
        may_break=not isinstance(block, boxes.MarginBox),
        may_overflow=not blank or block.style["white_space"] == "nowrap",
    )


def _face(style: Any) -> Face:
    regular, bold = regular_and_bold()
    return Face(
        font=bold if style["font_weight"] > _HEAVIEST_REGULAR else regular,
        size=style["font_size"],
        colour=tuple(style["color"].to("srgb").coordinates),
        word_spacing=style["word_spacing"],
        in_capitals=style["text_transform"] == "uppercase",
    )
