"""Sentences that are made without Django, and put into a language when shown."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from common.polish.formatting import plain


@dataclass(frozen=True, slots=True)
class Phrase:
    template: str
    values: Mapping[str, object]
    clause: str = ""

    def citing(self, clause: str) -> "Phrase":
        return Phrase(self.template, self.values, clause)

    def render(self, translate: Callable[[str], str] = str) -> str:
        return translate(self.template) % {
            name: value.render(translate) if isinstance(value, Phrase) else plain(value)
            for name, value in self.values.items()
        }

    def to_json(self) -> dict[str, Any]:
        values = {
            name: value.to_json() if isinstance(value, Phrase) else plain(value) for name, value in self.values.items()
        }
        return {"template": self.template, "values": values}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Phrase":
        values = {
            name: cls.from_json(value) if isinstance(value, dict) else value for name, value in stored["values"].items()
        }
        return cls(stored["template"], values)

    def __str__(self) -> str:
        return self.render()


def phrase(template: str, /, **values: object) -> Phrase:
    """`makemessages` collects the first argument of every call."""
    return Phrase(template, values)
