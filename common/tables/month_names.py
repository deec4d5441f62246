"""Months as people write them: in Polish or English words, shortened, or in Roman numerals."""

from common.polish.text import squash

_SPELLINGS = (
    "I sty styczeń stycznia jan january",
    "II lut luty lutego feb february",
    "III mar marzec marca march",
    "IV kwi kwiecień kwietnia apr april",
    "V maj maja may",
    "VI cze czerwiec czerwca jun june",
    "VII lip lipiec lipca jul july",
    "VIII sie sierpień sierpnia aug august",
    "IX wrz wrzesień września sep september",
    "X paź październik października oct october",
    "XI lis listopad listopada nov november",
    "XII gru grudzień grudnia dec december",
)
_NUMBERS = {squash(name): number for number, names in enumerate(_SPELLINGS, 1) for name in names.split()}


def month_number(word: str) -> int:
    """0 for a word that is no month."""
    return int(word) if word.isdecimal() else _NUMBERS.get(squash(word), 0)
