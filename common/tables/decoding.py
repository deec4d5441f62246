"""Bytes to text, for files that Polish offices save."""

import codecs
import re
import unicodedata

from django.utils.translation import gettext as _

from common.errors import Refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1250", "iso-8859-2", "cp852", "mac-latin2")
POLISH_LETTERS = frozenset("ąćęłńóśźżĄĆĘŁŃÓŚŹŻ")
_ORDINARY = frozenset("äöüßéÄÖÜÉ„”“’–—°§\N{NO-BREAK SPACE}")
# "m³" in Windows-1252 reads as "mł", which is harmless; Polish letters encoded twice are not.
_GARBLED = re.compile("\ufffd|[ÅĹ][‚›„¼º»šĽşˇ]|Ä[…™‡]|[ÃĂ][³ł]")
# In Windows-1250 the "ÓŁ" of SPÓŁKA happens to be valid UTF-8, for a Cyrillic letter.
_CHANCE_UTF8 = re.compile("[A-Z][\u0180-\u02ff\u0400-\u07ff]")
SURE_PERCENT = 80


def decode(content: bytes) -> str:
    try:
        text = content.decode(marked_encoding(content) or "utf-8")
    except UnicodeDecodeError:
        if marked_encoding(content):
            raise Refusal(_("The file is cut short or damaged. Save it again as CSV UTF-8.")) from None
        text = _from_code_page(content)
    if not marked_encoding(content) and _CHANCE_UTF8.search(text) and POLISH_LETTERS.isdisjoint(text):
        text = _from_code_page(content)
    text = text.rstrip("\x00\x1a")
    if "\x00" in text:
        raise Refusal(_("This is not a text file or a workbook that can be read. Save it as CSV or XLSX."))
    if garbled := _GARBLED.search(text):
        raise Refusal(
            _("Line %(line)s: the Polish letters are already damaged (“%(sample)s”). Export the file again as UTF-8.")
            % {"line": text.count("\n", 0, garbled.start()) + 1, "sample": garbled.group()}
        )
    return unicodedata.normalize("NFC", text.replace("\ufeff", ""))


def marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:400]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > len(head) // 3:
            return encoding
    return None


def _from_code_page(content: bytes) -> str:
    if _has_utf8_line(content):
        raise Refusal(_("The file mixes two encodings. Save it again as CSV UTF-8."))
    encoding, is_sure = _likeliest_code_page(content)
    if not is_sure:
        raise Refusal(_("The encoding of the file cannot be told. Save it as CSV UTF-8 or XLSX."))
    return content.decode(encoding, "replace")


def _likeliest_code_page(content: bytes) -> tuple[str, bool]:
    """That under which the bytes above ASCII look most like Polish, and whether nearly all of them do."""
    counts = {byte: count for byte in range(128, 256) if (count := content.count(byte))}

    def likeness(encoding: str) -> list[tuple[int, int]]:
        return [(_likeness(bytes([byte]).decode(encoding, "replace")), count) for byte, count in counts.items()]

    best = max(_CODE_PAGES, key=lambda encoding: sum(like * count for like, count in likeness(encoding)))
    return best, 100 * sum(count for like, count in likeness(best) if like > 0) >= SURE_PERCENT * sum(counts.values())


def _likeness(letter: str) -> int:
    if letter in POLISH_LETTERS:
        return 3
    if letter in _ORDINARY:
        return 2
    return 0 if letter.isalpha() else -3


def _has_utf8_line(content: bytes) -> bool:
    polish = re.search(rb"\xc5[\x81\x82\x84\x9a\x9b\xba\xbb\xbc]|\xc4[\x85\x87\x99]", content)
    return polish is not None
