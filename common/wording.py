from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext

from common.phrases import Phrase


def say(words: Phrase | Mapping[str, Any] | None) -> str:
    """A phrase, or its stored form, in the active language."""
    if not words:
        return ""
    return (words if isinstance(words, Phrase) else Phrase.from_json(words)).render(gettext)
