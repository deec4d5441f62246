"""One round of a seller's talk with KSeF: ask about what was sent, then send what waits.

A round may stop anywhere. An invoice is sent again only once its session is known to be over, and then as the
same bytes, which KSeF recognises.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from common.db import bulk
from common.polish.phrases import phrase
from einvoices import answers, credentials, deadlines
from einvoices.gateway import Gateway, Opened, Trouble
from einvoices.models import Connection, Filing, Session

logger = logging.getLogger(__name__)
State = Filing.State
MOST_IN_A_BATCH = 10_000
CLAIM = timedelta(minutes=15)
PAUSE_AFTER_TROUBLE = timedelta(minutes=5)
_MOST_BYTES = 60_000_000


@contextmanager
def talking(connection: Connection) -> Iterator[Gateway]:
    """Notes on the connection how the talk went."""
    stored = Connection.objects.filter(pk=connection.pk)
    try:
        credential = credentials.unsealed(connection.sign_in)
        if credential is None:
            raise Trouble(phrase("Enter the certificate or token for KSeF again."))
        gateway = Gateway(connection.environment, connection.seller.nip, credential)
        try:
            yield gateway
        finally:
            gateway.hang_up()
    except Trouble as trouble:
        stored.update(
            problem=trouble.reason.to_json(), wait_until=trouble.retry_at or timezone.now() + PAUSE_AFTER_TROUBLE
        )
        raise
    troubled = connection.sessions.filter(ask_at__isnull=False, problem__isnull=False)
    stored.update(problem=troubled.values_list("problem", flat=True).first(), wait_until=None, worked_at=timezone.now())


def work(key: int) -> None:
    now = timezone.now()
    connected = Connection.objects.filter(pk=key).exclude(environment="")
    if not connected.filter(Q(claimed_until=None) | Q(claimed_until__lt=now)).update(claimed_until=now + CLAIM):
        return
    connection = connected.select_related("seller").get()
    try:
        deadlines.hand_over_in_outage(connection, timezone.localdate())
        due = connection.sessions.filter(ask_at__lte=now)
        if (connection.wait_until or now) <= now and (due.exists() or _waiting(connection).exists()):
            with talking(connection) as gateway:
                for session in due:
                    answers.ask(gateway, session)
                    connected.update(claimed_until=timezone.now() + CLAIM)
                while _send_next(gateway, connection):
                    connected.update(claimed_until=timezone.now() + CLAIM)
    except Trouble:
        pass  # noted on the connection, and tried again later
    except Exception:
        logger.exception("The talk with KSeF for %s failed", connection.seller)
        problem = phrase("The talk with KSeF met an unexpected fault. The log has the details.")
        connected.update(problem=problem.to_json(), wait_until=now + PAUSE_AFTER_TROUBLE)
    finally:
        connected.update(claimed_until=None)


def _waiting(connection: Connection) -> QuerySet[Filing]:
    return Filing.objects.filter(seller=connection.seller_id, state=State.WAITING).order_by("pk")


def _send_next(gateway: Gateway, connection: Connection) -> bool:
    waiting = _waiting(connection).select_related("xml")
    if single := waiting.exclude(replaces_hash="").first():
        opened = gateway.open_for_correction(single.xml.content, single.replaces_hash)
        _deliver(gateway, connection, opened, [single.pk], is_batch=False, offline=True)
        return True
    is_offline = Q(is_offline=True) | Q(invoice__issue_date__lt=timezone.localdate())
    for offline, alike in ((True, waiting.filter(is_offline)), (False, waiting.exclude(is_offline))):
        if files := _one_batch(alike):
            opened = gateway.open_batch({f"{key}.xml": content for key, content in files.items()}, offline=offline)
            _deliver(gateway, connection, opened, list(files), is_batch=True, offline=offline)
            return True
    return False


def _one_batch(waiting: QuerySet[Filing]) -> dict[int, bytes]:
    files, size = {}, 0
    for filing in waiting[:MOST_IN_A_BATCH].iterator(200):
        files[filing.pk] = filing.xml.content
        size += len(files[filing.pk])
        if size > _MOST_BYTES:
            break
    return files


def _deliver(
    gateway: Gateway, connection: Connection, opened: Opened, keys: list[int], *, is_batch: bool, offline: bool
) -> None:
    now = timezone.now()
    with transaction.atomic():
        session = Session.objects.create(
            connection=connection, reference=opened.reference, is_batch=is_batch, opened_at=now, ask_at=now
        )
        taken = sum(
            Filing.objects.filter(pk__in=part, state=State.WAITING).update(
                state=State.SENT, session=session, environment=connection.environment, is_offline=offline
            )
            for part in bulk.chunks(keys, bulk.KEYS_PER_QUERY)
        )
        if taken != len(keys):  # someone else got there first; the empty session lapses
            transaction.set_rollback(True)
            return
    opened.upload()
    gateway.close(opened.reference, is_batch=is_batch)
