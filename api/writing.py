"""POST KIND/: any import, as a list of rows."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Any

from django.http import HttpRequest
from django.utils import translation
from django.utils.translation import gettext as _
from ninja import Body, Router, Schema
from pydantic import AfterValidator, Field, WithJsonSchema, create_model

from api import access, errors
from api.access import require
from api.errors import Refused
from api.values import Strict
from common.access import seller_ids
from common.importing.importer import import_table
from common.importing.resource import TableResource
from common.tables.reader import Table, missing


def _plain(value: Any) -> Any:
    if isinstance(value, list | dict):
        raise ValueError("A cell is text, a number, true, false or null")
    if isinstance(value, int | Decimal) and value and abs(Decimal(value).adjusted()) > 25:
        raise ValueError("The number is out of range")
    return format(value, "f") if isinstance(value, Decimal) and value.as_tuple().exponent > 0 else value  # type: ignore[operator]


Cell = Annotated[Any, AfterValidator(_plain), WithJsonSchema({"type": ["string", "number", "boolean", "null"]})]


class Consequence(Schema):
    """A billed period that now calls for a correction. Amounts are net."""

    invoice: str
    point: str
    first_day: date
    last_day: date
    before: str
    after: str | None
    note: str


class Held(Schema):
    row: int
    message: str


class Stored(Schema):
    new: int
    updated: int
    unchanged: int
    dry_run: bool
    held: list[Held]
    warnings: list[str]
    consequences: list[Consequence]


def _import(
    request: HttpRequest, kind: type[TableResource], rows: list[dict[str, Any]], *, dry_run: bool, replace: bool
) -> dict[str, Any]:
    require(request, *kind.permissions())
    if len(rows) > access.MAX_ROWS:
        raise access.too_large()
    given = {name for row in rows for name in row}
    given |= {each.name for each in missing(kind.headings(), given)}  # so that each row is told what it lacks
    names = [name for name in kind.file_columns() if name in given]
    cells = [["" if row.get(name) is None else row[name] for name in names] for row in rows]
    left_out = {number: given - row.keys() for number, row in enumerate(rows, 1)}
    table = Table(names, {name: name for name in names}, cells, list(left_out), [], left_out=left_out)
    outcome = import_table(kind(replace=replace, user=request.user, source="API"), table, name="API", dry_run=dry_run)
    sellers = seller_ids(request.user)
    consequences = [
        {
            "invoice": each.number,
            "point": each.point,
            "first_day": each.period.first,
            "last_day": each.period.last,
            "before": str(each.before),
            "after": None if each.after is None else str(each.after),
            "note": each.note,
        }
        for each in outcome.effects
        if sellers is None or each.seller_id in sellers
    ]
    return {
        **{name: getattr(outcome, name) for name in ("new", "updated", "unchanged", "warnings")},
        "dry_run": dry_run,
        "held": [{"row": entry.number, "message": entry.note} for entry in outcome.noted],
        "consequences": consequences,
    }


def add_import(router: Router, name: str, kind: type[TableResource]) -> None:
    with translation.override("en"):
        fields: dict[str, Any] = {
            each: (
                Cell,
                Field(
                    None, description=f"{column.label}{' (required)' * column.required}. {column.description}".strip()
                ),
            )
            for each, column in kind.file_columns().items()
        }
    row = create_model(f"Row_{name}", __base__=Strict, **fields)

    def view(request: HttpRequest, rows: list[row] = Body(...), dry_run: bool = False, replace: bool = False) -> Any:  # type: ignore[valid-type]  # noqa: B008
        if unknown := request.GET.keys() - {"dry_run", "replace"}:
            raise Refused(422, _("This route has no such option."), column=min(unknown))
        typed = [each.model_dump(exclude_unset=True) for each in rows]  # type: ignore[attr-defined]
        return _import(request, kind, typed, dry_run=dry_run, replace=replace)

    about = f"All rows are stored, or none. A row is known by: {', '.join(kind.key)}."
    router.post(
        f"{name}/",
        response={200: Stored, **errors.answers()},
        operation_id=f"import_{name}",
        url_name=name,
        summary=f"Import {name}",
        description=about,
        tags=["imports"],
    )(view)
