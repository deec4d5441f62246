from collections.abc import Iterable

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.admin.blocks import Block, Note, link
from common.admin.extensions import extends
from letters.admin import NO_SERVER
from tariffs.models import Seller


@extends(Seller)
def portal_address(request: HttpRequest, seller: Seller) -> Iterable[Block]:
    if seller.has_portal:
        address = settings.SITE_URL + reverse("portal:home", args=[seller.mark.lower()])
        yield Note(
            _("The customer pages are at:"),
            details=[link(address, address), *([] if settings.SENDS_MAIL else [NO_SERVER])],
        )
