"""An MT940 file's bytes as text. The format names no encoding, so the Polish words in the file have to tell it."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from common.tables.decoding import POLISH_LETTERS, marked_encoding
from payments.statements.parsed import Unreadable


def _upper_half(encoding: str) -> dict[int, str]:
    return {byte: bytes([byte]).decode(encoding, "replace") for byte in range(128, 256)}


# Python has no codec for Mazovia, the DOS page of older Polish banking programs.
_MAZOVIA = dict(zip(bytes.fromhex("868d9192a4a29ea6a78f95909ca5a398a0a1"), "ąćęłńóśźżĄĆĘŁŃÓŚŹŻ", strict=True))
# The commonest first, which settles a tie.
_CODE_PAGES = (
    *map(_upper_half, ("cp1250", "iso-8859-2", "cp852")),
    _upper_half("cp437") | _MAZOVIA,
    _upper_half("mac-latin2"),
)
# These have Polish letters too. They are not Poland's, so a file that fits one best is not trusted.
_UNLIKELY_PAGES = tuple(map(_upper_half, ("cp1257", "iso-8859-16", "cp775")))

# Banks that count bytes wrap a line, begin a subfield or end a field in the middle of a two-byte letter.
_BREAK = rb"(?:\r*\n|\r|[~?<>^]\d\d)"
_SPLIT_LETTER = re.compile(rb"([\xc2-\xc5])(" + _BREAK + rb"{1,3})([\x80-\xbf])")
_HALF_LETTER = re.compile(rb"[\xc3-\xc5](?=;|" + _BREAK + rb")")
_POLISH_IN_UTF8 = re.compile(b"|".join(letter.encode() for letter in sorted(POLISH_LETTERS)))
# The "ÓŁ" of SPÓŁKA in Windows-1250, for one, happens to be valid UTF-8.
_CHANCE_UTF8 = re.compile("[A-Za-z][\u0180-\u02ff\u0370-\u1dff\u2c00-\ud7ff]|[\u0370-\u1dff\u2c00-\ud7ff][A-Za-z]")

_WORD = re.compile("[A-Za-z\x80-\xfe]+")  # 0xFF is PKO's sign for an empty field
_SIGNS = "„”“’–—°§€"
_WESTERN = frozenset("äöüßéÄÖÜÉ")
_NOT_POLISH_SPELLING = re.compile("[ąćęńóśź][aąeęioóuy]|[aąeęoóuy][ąęó]", re.IGNORECASE)
# What a word says for a code page: it is Polish, could be in any file, is foreign, or is no word at all.
_POLISH, _ORDINARY, _FOREIGN, _NONSENSE = 2, 1, -1, -6


@dataclass(frozen=True)
class _Reading:
    code_page: dict[int, str]
    scores: dict[str, int]

    @property
    def score(self) -> int:
        return sum(self.scores.values())


def decode_statement(content: bytes) -> str:
    if (encoding := marked_encoding(content)) not in (None, "utf-8-sig"):
        text = _strictly(content, str(encoding))
    elif encoding or _POLISH_IN_UTF8.search(_rejoined(content)):
        text = _strictly(_HALF_LETTER.sub(b"", _rejoined(content)), "utf-8")
    else:
        text = _without_polish_in_utf8(content)
    return unicodedata.normalize("NFC", text)


def _rejoined(content: bytes) -> bytes:
    return _SPLIT_LETTER.sub(rb"\1\3\2", content)


def _strictly(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        before = content[: error.start].decode(encoding, "replace")
        cause = _(
            "The file is in %(encoding)s, but the byte %(byte)s after “%(text)s” is not. "
            "Download the statement again, or mend that place in a text editor."
        )
        values = {"encoding": encoding.upper(), "byte": f"0x{content[error.start]:02X}"}
        lines = _lines(before)
        raise Unreadable(len(lines), cause % {**values, "text": lines[-1][-30:]}) from None


def _lines(text: str) -> list[str]:
    return re.split(r"\r*\n|\r", text)


def _without_polish_in_utf8(content: bytes) -> str:
    try:
        text = content.decode()
    except UnicodeDecodeError:
        return _from_code_page(content)
    return _from_code_page(content) if _CHANCE_UTF8.search(text) else text


def _from_code_page(content: bytes) -> str:
    raw = content.decode("latin-1")  # one character a byte
    words = [word for word in dict.fromkeys(_WORD.findall(raw)) if not word.isascii()]
    best, rival = _likeliest(_CODE_PAGES, words), _likeliest(_UNLIKELY_PAGES, words)
    if best.score < max(rival.score, 0):
        word = min(words, key=best.scores.__getitem__)
        cause = _(
            "The encoding of the file cannot be told: “%(word)s” is its likeliest reading. "
            "Download the statement in UTF-8, or save it as UTF-8 in a text editor."
        )
        place = next(found.start() for found in _WORD.finditer(raw) if found[0] == word)
        raise Unreadable(len(_lines(raw[:place])), cause % {"word": word[:40].translate(best.code_page)})
    return raw.translate(best.code_page)


def _likeliest(code_pages: Sequence[dict[int, str]], words: Sequence[str]) -> _Reading:
    readings = (_Reading(page, {word: _score(word.translate(page)) for word in words}) for page in code_pages)
    return max(readings, key=lambda reading: reading.score)


def _score(text: str) -> int:
    words = [word.strip(_SIGNS) for word in re.split("[\N{NO-BREAK SPACE}–—]|’(?=[A-Zs])", text)]
    scores = [_word_score(word) for word in words if not word.isascii()]
    return min(scores, default=0)


def _word_score(word: str) -> int:
    letters = {letter for letter in word if not letter.isascii()}
    if not word.isalpha() or any(unicodedata.category(letter) not in ("Ll", "Lu") for letter in letters):
        return _NONSENSE
    cased = word.replace("ß", "")  # it stays small among capitals
    if cased and not (cased.isupper() or cased.islower() or cased.istitle()):
        # Words that a bank ran together look so too.
        return _FOREIGN if letters <= POLISH_LETTERS else _NONSENSE
    if letters <= POLISH_LETTERS:
        return _FOREIGN if _NOT_POLISH_SPELLING.search(word) else _POLISH
    return _ORDINARY if letters <= _WESTERN else _FOREIGN
