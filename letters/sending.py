"""Sending by SMTP, never twice: a mail whose fate is unknown waits for a person, not for a retry."""

import contextlib
import hashlib
import smtplib
from datetime import datetime, timedelta
from email.utils import formataddr
from typing import Any

from django.conf import settings
from django.core.files.storage import default_storage
from django.core.mail import EmailMessage, get_connection
from django.utils.translation import gettext as _

from letters import outbox
from letters.models import Letter, Mail, Pause
from letters.writing import pdf_of

MAX_ATTEMPTS = 12
LONGEST_PAUSE = timedelta(hours=6)
LONGEST_PAUSE_OF_ALL = timedelta(minutes=30)
TOO_LARGE = 552
ABANDONED_AFTER = timedelta(minutes=15)
MAILS_PER_CONNECTION = 50


def send_due(now: datetime) -> int:
    """Returns how many mails it took up, or 0 if the server cannot be reached."""
    Mail.objects.filter(state=Mail.State.SENDING, due_at__lt=now - ABANDONED_AFTER).update(
        state=Mail.State.UNSURE, error=_("The worker stopped while sending.")
    )
    Mail.objects.filter(state=Mail.State.WAITING, expires_at__lt=now).update(
        state=Mail.State.FAILED, body="", error=_("It expired unsent.")
    )
    paused = set(Pause.objects.filter(until__gt=now).values_list("sender", flat=True))
    if paused & {Pause.EVERYONE, settings.MAIL_FROM}:
        return 0
    waiting = Mail.objects.filter(state=Mail.State.WAITING, due_at__lte=now).exclude(
        reply_to__in=() if settings.MAIL_FROM else paused
    )
    due = list(waiting.order_by("-is_private", "pk")[:MAILS_PER_CONNECTION])
    if not (due and settings.SENDS_MAIL):
        return 0
    connection = get_connection()
    try:
        connection.open()
    except OSError as error:
        _pause(Pause.EVERYONE, error, now)
        for mail in filter(lambda mail: _claim(mail, now), due):
            _postpone(mail, error, now)
        return 0
    Pause.objects.filter(sender=Pause.EVERYONE).delete()
    try:
        for mail in due:
            is_paused = Pause.objects.filter(sender=_sender(mail), until__gt=now).exists()  # perhaps by the mail before
            if not is_paused and _claim(mail, now) and not _send(mail, connection, now):
                break
    finally:
        with contextlib.suppress(OSError):
            connection.close()
    return len(due)


def _claim(mail: Mail, now: datetime) -> bool:
    """Only one worker gets a mail."""
    waiting = Mail.objects.filter(pk=mail.pk, state=Mail.State.WAITING, attempts=mail.attempts)
    mail.attempts += 1
    return bool(waiting.update(state=Mail.State.SENDING, attempts=mail.attempts, due_at=now))


def _send(mail: Mail, connection: Any, now: datetime) -> bool:
    """Returns whether the connection can still be used."""
    try:
        message = _message(mail, connection)
    except OSError as error:
        _keep_waiting(
            mail, _("Its attachment cannot be read: %(cause)s") % {"cause": error}, now + timedelta(minutes=5)
        )
        return True
    except ValueError as error:
        _postpone(mail, error, now)
        return True
    try:
        if smtp := getattr(connection, "connection", None):
            smtp.noop()  # a connection that is already dead is a safe failure
    except OSError as error:
        _postpone(mail, error, now)
        return False
    try:
        message.send()
    except (smtplib.SMTPResponseException, smtplib.SMTPRecipientsRefused) as error:
        code = (
            error.smtp_code if isinstance(error, smtplib.SMTPResponseException) else min(error.recipients.values())[0]
        )
        if isinstance(error, smtplib.SMTPSenderRefused) and code >= 500 and code != TOO_LARGE:
            _pause(_sender(mail), error, now, at_least=LONGEST_PAUSE_OF_ALL)
            _keep_waiting(mail, str(error), now)
        else:
            _postpone(mail, error, now, for_good=code >= 500)
    except ValueError as error:
        _postpone(mail, error, now, for_good=True)
    except OSError as error:
        Mail.objects.filter(pk=mail.pk).update(state=Mail.State.UNSURE, error=str(error))
        return False
    else:
        Mail.objects.filter(pk=mail.pk).update(
            state=Mail.State.SENT, error="", body="" if mail.is_private else mail.body
        )
        Pause.objects.filter(sender=_sender(mail)).delete()
    return True


def _sender(mail: Mail) -> str:
    return settings.MAIL_FROM or mail.reply_to


def _pause(sender: str, error: Exception, now: datetime, *, at_least: timedelta = timedelta()) -> None:
    pause, _is_new = Pause.objects.get_or_create(sender=sender, defaults={"until": now})
    length = min(timedelta(minutes=2 ** min(pause.failures, 10)), LONGEST_PAUSE_OF_ALL)
    Pause.objects.filter(pk=pause.pk).update(
        until=now + max(length, at_least), failures=pause.failures + 1, error=str(error)
    )


def _keep_waiting(mail: Mail, cause: str, until: datetime) -> None:
    """For a fault that is not this mail's, and so costs it no attempt."""
    Mail.objects.filter(pk=mail.pk).update(
        state=Mail.State.WAITING, attempts=mail.attempts - 1, due_at=until, error=cause
    )


def _postpone(mail: Mail, error: Exception, now: datetime, *, for_good: bool = False) -> None:
    state = Mail.State.FAILED if for_good or mail.attempts >= MAX_ATTEMPTS else Mail.State.WAITING
    pause = min(timedelta(minutes=2 ** (mail.attempts - 1)), LONGEST_PAUSE)
    Mail.objects.filter(pk=mail.pk).update(state=state, due_at=now + pause, error=str(error))


def _message(mail: Mail, connection: Any) -> EmailMessage:
    address = _sender(mail)
    if not address:
        raise ValueError(_("There is no sender's address. Enter the seller's e-mail, or set MAIL_FROM."))
    identity = hashlib.sha256(f"{mail.key} {mail.created_at}".encode()).hexdigest()[:32]
    message = EmailMessage(
        mail.subject,
        mail.body,
        formataddr((mail.sender_name, address)),
        [mail.to],
        reply_to=[mail.reply_to] if mail.reply_to else None,
        headers={"Message-ID": f"<{identity}@{address.rpartition('@')[2]}>", "Auto-Submitted": "auto-generated"},
        connection=connection,
    )
    for attachment in mail.attachments:
        if "letter" in attachment:
            content = pdf_of(Letter.objects.get(pk=attachment["letter"]))
        else:
            for restore in outbox.file_restorers:
                restore(mail)
            with default_storage.open(attachment["file"]) as file:
                content = file.read()
        message.attach(attachment["name"], content, "application/pdf")
    return message
