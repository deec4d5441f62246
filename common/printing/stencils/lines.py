"""Setting text in the lines that WeasyPrint laid out. Lengths are CSS pixels from the page's top left corner."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from common.printing.stencils import blanks
from common.printing.stencils.blanks import Unfit
from common.printing.stencils.fonts import EM, Font, can_set


@dataclass(frozen=True)
class Face:
    font: Font
    size: float
    colour: tuple[float, ...]
    word_spacing: float
    in_capitals: bool

    def spelled(self, text: str) -> str:
        if self.in_capitals and not can_set(text := text.upper()):
            raise Unfit
        return text

    def width(self, text: str) -> float:
        letters = sum(map(self.font.advances.__getitem__, text)) * self.size / EM
        return letters + text.count(" ") * self.word_spacing

    def letter_widths(self, text: str) -> list[float]:
        advances, scale = self.font.advances, self.size / EM
        return [advances[letter] * scale + (self.word_spacing if letter == " " else 0) for letter in text]

    def operators(self, text: str) -> str:
        return f"{self._chosen} [<{text.translate(self._codes)}>] TJ"

    @cached_property
    def _chosen(self) -> str:
        return f"/{self.font.name} {self.size:.3f} Tf {' '.join(f'{part:.4f}' for part in self.colour)} rg"

    @cached_property
    def _codes(self) -> dict[int, str]:
        """PDF's own word spacing does not reach fonts with two-byte codes."""
        codes, space = self.font.hex_codes, ord(" ")
        if not self.word_spacing:
            return codes
        return codes | {space: f"{codes[space]}> {-self.word_spacing * EM / self.size:.2f} <"}


Run = tuple[Face, str]


@dataclass(frozen=True, kw_only=True)
class Line:
    """`blank` is the last one in the line. `further` counts the lines since the first of the same text."""

    left: float
    width: float
    baseline: float
    align: float  # the share of the spare width that goes before the text
    patterns: tuple[Run, ...]
    blank: int | None
    further: int
    may_break: bool
    may_overflow: bool

    def runs(self, texts: Sequence[str]) -> list[Run]:
        return [(face, face.spelled(blanks.filled(pattern, texts))) for face, pattern in self.patterns]

    def broken(self, texts: Sequence[str]) -> list[list[Run]] | None:
        """The lines that the text takes, if it is too long for one."""
        runs = self.runs(texts)
        if self.may_overflow or _width(runs) <= self.width:
            return None
        # Each line's height would depend on where the breaks fall.
        if not self.may_break or len({face.size for face, _text in runs}) > 1:
            raise Unfit
        return [_between(runs, start, end) for start, end in _stretches(runs, self.width)]

    def operators(self, runs: Sequence[Run]) -> str:
        left = self.left + max(self.width - _width(runs), 0) * self.align if self.align else self.left
        shown = " ".join([face.operators(text) for face, text in runs])
        return f"BT 1 0 0 -1 {left:.2f} {self.baseline:.2f} Tm {shown} ET"


def _width(runs: Sequence[Run]) -> float:
    return sum([face.width(text) for face, text in runs])


def _stretches(runs: Sequence[Run], width: float) -> Iterator[tuple[int, int]]:
    """Each line takes as many words as fit. A word wider than the line is left to WeasyPrint."""
    whole, start = "".join(text for _face, text in runs), 0
    edges = [0.0, *accumulate(each for face, text in runs for each in face.letter_widths(text))]
    while edges[-1] - edges[start] > width:
        end = whole.rfind(" ", start, bisect_right(edges, edges[start] + width))
        if end <= start:
            raise Unfit
        yield start, end
        start = end + 1
    yield start, len(whole)


def _between(runs: Sequence[Run], start: int, end: int) -> list[Run]:
    found = []
    for face, text in runs:
        if part := text[max(start, 0) : max(end, 0)]:
            found.append((face, part))
        start, end = start - len(text), end - len(text)
    return found
