"""Every refusal has one shape: a list of errors, each with its row and column where it has them."""

import logging
from collections.abc import Iterable, Iterator
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.utils.translation import gettext as _
from ninja import NinjaAPI, Schema
from ninja import errors as ninja_errors

from common.db.collisions import is_collision
from common.errors import Refusal
from common.importing.importer import BadRows
from common.writing import by_field


class Error(Schema):
    row: int | None
    column: str | None
    message: str


class Errors(Schema):
    errors: list[Error]


class Refused(Exception):
    def __init__(
        self, status: int, message: str, *, column: str | None = None, headers: dict[str, str] | None = None
    ) -> None:
        self.status, self.error, self.headers = status, (None, column, message), headers


def answers(*further: int) -> dict[int, Any]:
    """The refusals that a route may give, for its description."""
    return dict.fromkeys((401, 403, 413, 422, 429, 503, *further), Errors)


def _response(
    status: int, errors: Iterable[tuple[Any, Any, str]], headers: dict[str, str] | None = None
) -> HttpResponse:
    listed = [{"row": row, "column": column, "message": message} for row, column, message in errors]
    return JsonResponse({"errors": listed}, status=status, headers=headers)


def _misshapen(error: ninja_errors.ValidationError) -> Iterator[tuple[Any, Any, str]]:
    for each in error.errors:
        row = next((part + 1 for part in each["loc"] if isinstance(part, int)), None)
        names = [part for part in each["loc"][1:] if isinstance(part, str) and part not in ("rows", "asked")]
        yield row, names[0] if names else None, each["msg"]


def _bad_rows(error: BadRows) -> Iterator[tuple[Any, Any, str]]:
    for row, each in error.errors:
        for column, causes in by_field(each).items():
            yield row, None if column == NON_FIELD_ERRORS else column, " ".join(causes)


def _answer(request: HttpRequest, error: Any) -> HttpResponse:
    match error:
        case Refused():
            return _response(error.status, [error.error], error.headers)
        case ninja_errors.AuthenticationError():
            return _response(401, [(None, None, _("A good token is needed."))], {"WWW-Authenticate": "Bearer"})
        case ninja_errors.ValidationError():
            return _response(422, _misshapen(error))
        case ninja_errors.HttpError():
            return _response(422, [(None, None, _("The body is not valid JSON."))])
        case BadRows():
            return _response(422, _bad_rows(error))
        case Refusal():
            return _response(422, [(None, None, reason) for reason in error.reasons])
        case Http404():
            return _response(404, [(None, None, _("There is no such record."))])
    if not (isinstance(error, OSError) or is_collision(error)):
        raise error
    logging.getLogger(__name__).warning("A request to the API could not be served", exc_info=error)
    return _response(
        503, [(None, None, _("The database or the storage is busy. Repeat the request."))], {"Retry-After": "5"}
    )


def handle(api: NinjaAPI) -> None:
    for kind in (
        Exception,
        Http404,
        ninja_errors.HttpError,
        ninja_errors.ValidationError,
        ninja_errors.AuthenticationError,
    ):
        api.add_exception_handler(kind, _answer)
