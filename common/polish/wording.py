from collections.abc import Mapping
from functools import cache
from typing import Any

from django.utils.translation import gettext, override

from common.polish.phrases import Phrase


def say(words: Phrase | Mapping[str, Any] | None) -> str:
    """A phrase, or its stored form, in the active language."""
    if not words:
        return ""
    return (words if isinstance(words, Phrase) else Phrase.from_json(words)).render(gettext)


def say_in_polish(words: Phrase) -> str:
    """For documents. Asking Django for the active language costs more than the rest of a sentence."""
    return words.render(_polish)


@cache
def _polish(template: str) -> str:
    with override("pl"):
        return gettext(template)
