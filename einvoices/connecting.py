"""Changing how a seller reaches KSeF."""

from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from common.errors import Refusal
from common.polish.wording import say
from einvoices.credentials import Credential
from einvoices.models import Connection, Filing
from tariffs.models import Seller


@transaction.atomic
def set_up(
    seller: Seller,
    environment: str,
    *,
    sign_in: Credential | None = None,
    offline_key: Credential | None = None,
    user: Any = None,
) -> Connection:
    """A credential that is not given stays, unless the system changes: each system has its own."""
    if offline_key and not offline_key.is_of_type_offline:
        raise Refusal(_("This is not a certificate of type Offline. Get one of that type in KSeF."))
    connection, _is_new = Connection.objects.select_for_update().get_or_create(seller=seller)
    if environment != connection.environment:
        is_at_work = connection.claimed_until and connection.claimed_until > timezone.now()
        if is_at_work or seller.filings.filter(state=Filing.State.SENT).exists():
            raise Refusal(_("Some invoices wait for KSeF's answer. Change the system once they have it."))
        connection.sign_in = connection.offline_key = ""
        # What was meant for one system must not slip into another.
        under_way = seller.filings.filter(state__in=Filing.UNDER_WAY)
        stopped = {"environment": "", "is_released": True, "replaces_hash": ""}
        under_way.filter(invoice__parties__has_key="household").update(state=Filing.State.CONSUMER, **stopped)
        under_way.update(state=Filing.State.OUTSIDE, **stopped)
    if environment:
        connection.sign_in = sign_in.sealed() if sign_in else connection.sign_in
        connection.offline_key = offline_key.sealed() if offline_key else connection.offline_key
        if not connection.sign_in:
            raise Refusal(_("Give a certificate or a token for this system."))
    connection.environment, connection.changed_by, connection.changed_at = environment, user, timezone.now()
    connection.problem = connection.wait_until = connection.worked_at = None
    connection.save()
    return connection


def check(connection: Connection) -> None:
    if not connection.environment:
        raise Refusal(_("This seller is not connected to KSeF."))
    from einvoices import gateway, sending

    try:
        with sending.talking(connection) as ksef:
            ksef.sign_in()
    except gateway.Trouble as trouble:
        raise Refusal(say(trouble.reason)) from None
