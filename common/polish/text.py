import re
import unicodedata

_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f\u00ad\u200b-\u200f\u2060\ufeff]")
_STROKED = str.maketrans("łŁ", "ll")


def clean(text: str) -> str:
    """One line, with single plain spaces and nothing invisible."""
    return " ".join(_INVISIBLE.sub("", text).split())


def fold(text: str) -> str:
    """Lower case without diacritics, so that "lodz" finds "ŁÓDŹ" on any database."""
    letters = unicodedata.normalize("NFKD", text.translate(_STROKED).casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def squash(text: str) -> str:
    """Letters and digits alone, for matching headers and the names of choices."""
    return "".join(letter for letter in fold(text) if letter.isalnum())
