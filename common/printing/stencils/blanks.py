"""HTML taken apart: a skeleton with numbered marks, and the values that stood in their places."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import unescape

from common.printing.pictures import data_uri

# A sign that the fonts have, so that a line of marks is as high as a line of text.
SIGN = "≠"
# The number of a blank, and that of a further line which its text runs on to.
MARK = re.compile(rf"{SIGN}(\d+)(?:\.(\d+))?{SIGN}")
PICTURE_NUMBER = "data-blank"

_TAG = re.compile(r"(<[^>]*>)")
_VARYING = re.compile(r'data-varies ([\w-]+)="([^"]*)"')
_SPACES = re.compile(" {2,}")
_NO_PICTURE = data_uri(b'<svg xmlns="http://www.w3.org/2000/svg"/>', "image/svg+xml")


class Unfit(Exception):
    """The document cannot be made from a stencil."""


@dataclass(frozen=True)
class Parts:
    skeleton: str
    texts: list[str]
    pictures: list[str]


def take_apart(html: str) -> Parts:
    """Every text is a blank, and so is an attribute written after `data-varies`. Values must have been escaped."""
    if SIGN in html:
        raise Unfit
    texts: list[str] = []
    pictures: list[str] = []

    def blank(text: str) -> str:
        if not (words := text.strip(" ")):
            return text
        texts.append(unescape(_SPACES.sub(" ", words) if "  " in words else words))
        return text.replace(words, f"{SIGN}{len(texts) - 1}{SIGN}")

    def attribute(found: re.Match[str]) -> str:
        name, value = found.groups()
        if name != "src":
            return f'{name}="{blank(value)}"'
        pictures.append(value)
        return f'{PICTURE_NUMBER}="{len(pictures) - 1}" src="{_NO_PICTURE}"'

    pieces = _TAG.split(html)
    for place, piece in enumerate(pieces):
        if place % 2:
            if "data-varies" in piece:
                pieces[place] = _VARYING.sub(attribute, piece)
        elif piece:
            pieces[place] = "\n".join(map(blank, piece.split("\n")))
    return Parts("".join(pieces), texts, pictures)


def with_further_lines(skeleton: str, line_counts: Iterable[tuple[int, int]]) -> str:
    for blank, count in line_counts:
        mark = f"{SIGN}{blank}{SIGN}"
        further = "".join(f"<br>{SIGN}{blank}.{line}{SIGN}" for line in range(1, count))
        skeleton = skeleton.replace(mark, mark + further)
    return skeleton


def as_pattern(marked: str) -> str:
    """For `filled`."""
    return MARK.sub(r"{0[\1]}", marked.replace("{", "{{").replace("}", "}}"))


def filled(pattern: str, texts: Sequence[str]) -> str:
    return pattern.format(texts)
