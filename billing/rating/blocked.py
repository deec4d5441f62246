from datetime import date
from enum import StrEnum

from common.polish.phrases import Phrase


class Cause(StrEnum):
    """What has to be mended, which decides where a clerk is sent."""

    NO_READING = "no_reading"
    OPENING_READING = "opening_reading"
    HELD_READING = "held_reading"
    WRONG_READING = "wrong_reading"
    NO_METER = "no_meter"
    CALORIFIC = "calorific"
    TARIFF = "tariff"
    TERMS = "terms"
    VAT = "vat"
    NO_HISTORY = "no_history"
    HANDOVER = "handover"
    INDEX = "index"


class Blocked(Exception):
    """A point cannot be rated. `key` is that of the meter or tariff at fault, and `day` says when."""

    def __init__(self, cause: Cause, reason: Phrase, *, key: int = 0, day: date | None = None) -> None:
        super().__init__(reason)
        self.cause = cause
        self.reason = reason
        self.key = key
        self.day = day
