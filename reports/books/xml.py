"""XML written a part at a time, so that a large month needs little memory."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import IO, Any

from lxml import etree

from common.polish.text import clean

# XML has no place for these.
_FORBIDDEN = re.compile("[\ud800-\udfff\ufffe\uffff]")


def text(value: Any) -> str:
    return clean(_FORBIDDEN.sub("", f"{value:.2f}" if isinstance(value, Decimal) else str(value)))


class XmlWriter:
    def __init__(self, file: Any, namespace: str) -> None:
        self.file, self.namespace = file, namespace

    def within(self, name: str, attributes: dict[str, str] | None = None, **options: Any) -> Any:
        return self.file.element(name if name[0] == "{" else f"{{{self.namespace}}}{name}", attributes, **options)

    def put(self, name: str, content: Any, attributes: dict[str, str] | None = None) -> None:
        """A dict is the element's children, a list repeats it, and None leaves it out."""
        for each in content if isinstance(content, list) else [] if content is None else [content]:
            with self.within(name, attributes):
                if isinstance(each, dict):
                    self.put_all(each)
                else:
                    self.file.write(text(each))
            if isinstance(each, dict):
                self.file.write("\n")

    def put_all(self, children: dict[str, Any]) -> None:
        for name, content in children.items():
            self.put(name, content)


@contextmanager
def document(out: IO[bytes], root: str, namespace: str, **prefixes: str) -> Iterator[XmlWriter]:
    with etree.xmlfile(out, encoding="UTF-8") as file:
        file.write_declaration()
        writer = XmlWriter(file, namespace)
        with writer.within(root, nsmap={None: namespace, **prefixes}):
            yield writer
