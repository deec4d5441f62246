"""Signing in by a single-use link. Nothing here tells a visitor whether an address is a customer's."""

import hashlib
import secrets
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse

from customers.models import Customer
from letters import outbox
from portal.limits import LINKS_TO_A_MAILBOX
from portal.models import SignInLink
from tariffs.models import Seller

LINK_MINUTES = 30
SESSION_SECONDS = 3600
SESSION_KEY = "portal"


def _hash(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


@transaction.atomic
def send_links(seller: Seller, email: str, now: datetime) -> None:
    customers = list(seller.customers.filter(email__iexact=email))
    if not LINKS_TO_A_MAILBOX.allows(email.casefold(), now) or not customers:
        return
    expires_at, links = now + timedelta(minutes=LINK_MINUTES), []
    for customer in customers:
        token = secrets.token_urlsafe(32)
        SignInLink.objects.create(
            customer=customer, email=customer.email, token_hash=_hash(token), expires_at=expires_at
        )
        links.append((customer, settings.SITE_URL + reverse("portal:enter", args=[seller.mark.lower(), token])))
    body = render_to_string("mail/sign_in.txt", {"seller": seller, "links": links, "minutes": LINK_MINUTES})
    key = f"sign-in:{secrets.token_hex(16)}"
    outbox.queue(
        [outbox.to_customer(customers[0], key, "Link do strony klienta", body, is_private=True, expires_at=expires_at)]
    )


def use_link(request: HttpRequest, seller: Seller, token: str, now: datetime) -> bool:
    link = SignInLink.objects.filter(token_hash=_hash(token), customer__seller=seller, expires_at__gt=now).first()
    # Of two who present the same link at once, only one deletes it.
    if link is None or not SignInLink.objects.filter(pk=link.pk).delete()[0]:
        return False
    request.session.cycle_key()
    request.session[SESSION_KEY] = [link.customer_id, link.email, int(now.timestamp()) + SESSION_SECONDS]
    return True


def signed_in_customer(request: HttpRequest, seller: Seller, now: datetime) -> Customer | None:
    """A change of the customer's e-mail address ends the sessions of the old one."""
    key, email, until = request.session.get(SESSION_KEY, (0, "", 0))
    return seller.customers.filter(pk=key, email=email).first() if now.timestamp() < until else None
