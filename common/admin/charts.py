from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from common.admin.blocks import Partial
from common.days import DAY
from common.money import round_half_up, to_whole, trimmed
from common.polish import formatting


def bar_chart(title: Any, values: Mapping[date, Decimal | int], unit: str) -> Partial:
    """Plain HTML, so that it needs no script and a screen reader can read it."""
    top = max([*values.values(), 1])
    scale, prefix = (10**6, _("million")) if top >= 10**7 else (1000, _("thousand")) if top >= 10**4 else (1, "")
    places = 1 if scale > 1 and top < 100 * scale else 0
    bars = [
        {
            "month": f"{month:%m.%y}",
            "text": formatting.number(round_half_up(Decimal(value) / scale, places)) if value else "",
            "exact": f"{formatting.number(value)} {unit}",
            "height": max(to_whole(Decimal(value) * 100 / top), 0),
        }
        for month, value in values.items()
    ]
    return Partial("admin/blocks/chart.html", {"title": title, "unit": f"{prefix} {unit}".strip(), "bars": bars})


def line_chart(title: Any, values: Mapping[date, Decimal], unit: str) -> Partial:
    """Of days in order, from zero up. A missing day breaks the line."""
    first, last, top = min(values), max(values), max([*values.values(), Decimal(1)])
    path = "".join(
        f"{'L' if day - DAY in values else 'M'}{(day - first).days} {to_whole(1000 - value * 1000 / top)}h1"
        for day, value in values.items()
    )
    words = {"first": first, "last": last, "top": trimmed(top, 2), "latest": trimmed(values[last], 2)}
    return Partial(
        "admin/blocks/line.html", {"title": title, "unit": unit, "path": path, "days": (last - first).days + 1, **words}
    )


def paired_chart(title: Any, values: Mapping[date, tuple[Any, Any]], unit: str, names: tuple[Any, Any]) -> Partial:
    """Two bars for each month, on one scale."""
    top = max([*(value for pair in values.values() for value in pair), 1])
    months = [
        (
            f"{month:%m.%y}",
            [
                (f"{name}: {formatting.number(value)} {unit}", max(to_whole(Decimal(value) * 100 / top), 0))
                for name, value in zip(names, pair, strict=True)
            ],
        )
        for month, pair in values.items()
    ]
    return Partial(
        "admin/blocks/pairs.html",
        {"title": title, "top": f"{formatting.number(top)} {unit}", "names": names, "months": months},
    )
