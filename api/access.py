"""Who asks, and the limits on how much."""

import json
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.conf import settings
from django.db.models import Case, F, Q, When
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _
from ninja.parser import Parser
from ninja.security import HttpBearer

from api.errors import Refused
from api.models import Token, digest_of
from common import access, scope

MAX_BODY_MB = 2
MAX_ROWS = 10_000


class TokenHolder(HttpBearer):
    def authenticate(self, request: HttpRequest, token: str) -> Any:
        found = Token.objects.select_related("user").filter(digest=digest_of(token)).first()
        if found is None or not found.is_good_on(timezone.localdate()):
            return None
        _count(found, timezone.now())
        length = request.headers.get("Content-Length", "")
        if length.isdecimal() and int(length) > MAX_BODY_MB * 1024 * 1024:
            raise too_large()
        request.user = found.user  # the history names this user
        scope.open_for(scope.Reach(access.seller_ids(found.user)))
        return found


def _count(token: Token, now: datetime) -> None:
    """In the database, so that the limit holds across processes."""
    minute = now.replace(second=0, microsecond=0)
    free = Token.objects.filter(~Q(used_at=minute) | Q(requests__lt=settings.API_REQUESTS_A_MINUTE), pk=token.pk)
    if not free.update(requests=Case(When(used_at=minute, then=F("requests") + 1), default=1), used_at=minute):
        text = _("A token may make %(limit)s requests a minute.") % {"limit": settings.API_REQUESTS_A_MINUTE}
        raise Refused(429, text, headers={"Retry-After": str(60 - now.second)})


def too_large() -> Refused:
    return Refused(
        413, _("A request may have up to %(size)s MB and %(rows)s rows.") % {"size": MAX_BODY_MB, "rows": MAX_ROWS}
    )


def require(request: HttpRequest, *permissions: str) -> None:
    if not request.user.has_perms(permissions):
        raise Refused(403, _("The token's role may not do this."))


def _no_number(name: str) -> None:
    raise ValueError(name)


class ExactParser(Parser):
    """Numbers never pass through a float."""

    def parse_body(self, request: HttpRequest) -> Any:
        body = json.loads(request.body, parse_float=Decimal, parse_constant=_no_number)
        json.dumps(body, default=str, ensure_ascii=False).encode()  # refuses half of a surrogate pair
        return body
