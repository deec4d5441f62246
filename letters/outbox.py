"""Queuing mail. It is stored with whatever caused it, and a worker sends it afterwards."""

from collections.abc import Callable, Sequence
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.dispatch import Signal
from django.utils import timezone

from common.polish.text import clean
from customers.models import Customer
from letters.models import Mail, Pause

# Each makes again those of a mail's attachments that it owns and the storage has lost.
file_restorers: list[Callable[[Mail], None]] = []
mail_waiting = Signal()  # `apps.py` connects it to the task


def to_customer(customer: Customer, key: str, subject: str, body: str, **details: Any) -> Mail:
    seller = customer.seller
    return Mail(
        key=key,
        customer=customer,
        sender_name=seller.name,
        reply_to=seller.email,
        to=customer.email,
        subject=subject,
        body=body,
        **details,
    )


def queue(mails: Sequence[Mail]) -> None:
    for mail in mails:
        mail.subject, mail.sender_name = clean(mail.subject)[:250], clean(mail.sender_name)
    Mail.objects.bulk_create(mails, ignore_conflicts=True)
    if mails:
        _wake_workers()


def repeatable(mails: QuerySet[Mail]) -> QuerySet[Mail]:
    return mails.filter(state__in=[*Mail.STUCK, Mail.State.WAITING]).exclude(body="")


def try_again(mails: QuerySet[Mail]) -> int:
    count = repeatable(mails).update(state=Mail.State.WAITING, attempts=0, due_at=timezone.now())
    Pause.objects.all().delete()
    _wake_workers()
    return count


def _wake_workers() -> None:
    if settings.SENDS_MAIL:
        transaction.on_commit(lambda: mail_waiting.send(None))
