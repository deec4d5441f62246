"""The pieces that back-office pages are made of. Text in them is escaped unless made with format_html."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar
from urllib.parse import urlencode

from django.db.models import Model
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString


@dataclass(frozen=True)
class Button:
    """Who is shown it, and whether it posts, follows from the page that it leads to."""

    label: Any
    url: str
    icon: str = ""
    permission: str = ""
    post: bool = False
    primary: bool = False


@dataclass(frozen=True)
class Grid:
    """A table. `numeric` is how many of its last columns align right."""

    template: ClassVar[str] = "admin/blocks/grid.html"
    title: Any
    head: Sequence[Any]
    rows: Sequence[Sequence[Any]]
    numeric: int = 0
    empty: Any = ""
    foot: Sequence[Any] = ()
    more_url: str = ""
    note: Any = ""
    rank: int = 9  # on a record's page, lower ones come first

    @property
    def text_columns(self) -> int:
        return len(self.head) - self.numeric


@dataclass(frozen=True)
class Facts:
    """Those with no value are left out."""

    template: ClassVar[str] = "admin/blocks/facts.html"
    title: Any
    items: Sequence[tuple[Any, Any]]


@dataclass(frozen=True)
class Note:
    """`tone` is info, good, warn or bad."""

    template: ClassVar[str] = "admin/blocks/note.html"
    text: Any
    tone: str = "info"
    details: Sequence[Any] = ()


@dataclass(frozen=True)
class Partial:
    template: str
    data: dict[str, Any] = field(default_factory=dict)


Block = Grid | Facts | Note | Partial


def url_of(model: type[Model] | Model, page: str = "changelist", *args: Any, **query: Any) -> str:
    address = reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_{page}", args=args)
    return f"{address}?{urlencode(query)}" if query else address


def record_url(record: Model, page: str = "change", **query: Any) -> str:
    return url_of(record, page, record.pk, **query)


def link(url: str, text: Any) -> SafeString:
    is_short = len(str(text)) <= 24  # a code or a number, which should not break at its dashes
    return format_html('<a class="gz-link{}" href="{}">{}</a>', " gz-whole" if is_short else "", url, text)


def link_to(record: Model | None, text: Any = None) -> str:
    return link(record_url(record), text or record) if record else ""


def badge(text: Any, tone: str = "") -> SafeString:
    return format_html('<span class="gz-badge gz-{}">{}</span>', tone or "plain", text)


def figure(text: Any) -> SafeString:
    return format_html('<span class="gz-figure">{}</span>', text)
