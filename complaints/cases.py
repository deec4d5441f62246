"""A case from its opening to its answer."""

import secrets
from collections.abc import Sequence
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from common.errors import Refusal
from common.polish.phrases import Phrase, phrase
from complaints.attachments import attach
from complaints.items import delay_of
from complaints.models import Complaint, Event
from letters.models import Letter
from letters.writing import write_letter


def log(case: Complaint, happened: Phrase | None, *, user: Any, files: Sequence[Any] = (), **details: Any) -> Event:
    event = Event.objects.create(case=case, user=user, happened=happened and happened.to_json(), **details)
    attach(event, files)
    return event


def _checked(case: Complaint) -> None:
    try:
        case.clean()
    except ValidationError as error:
        raise Refusal(*error.messages) from error


@transaction.atomic
def open_case(case: Complaint, *, user: Any, files: Sequence[Any] = ()) -> Complaint:
    _checked(case)
    # The number comes from the key, which the database gives only on saving.
    case.code = secrets.token_hex(16)
    case.save_without_historical_record()  # type: ignore[attr-defined]
    case.code = f"ZG/{case.received_on.year}/{case.pk:05}"
    while Complaint._base_manager.filter(code=case.code).exists():  # taken by an imported case
        case.code += "A"
    case.save_without_historical_record()  # type: ignore[attr-defined]
    Complaint.history.bulk_history_create([case], default_user=user)
    by_customer = case.channel == Complaint.Channel.PORTAL and user is None
    log(case, phrase("The case was opened."), user=user, files=files, is_public=by_customer, by_customer=by_customer)
    return case


def locked(case: Complaint) -> Complaint:
    """The case as it now stands, which must still be open."""
    case = Complaint.objects.select_for_update().get(pk=case.pk)
    if case.answered_on:
        raise Refusal(_("This case is already answered."))
    return case


@transaction.atomic
def acknowledge(case: Complaint, on: date, *, user: Any) -> Letter:
    letter = write_letter(case.customer, "acknowledgement", number=case.code, on=on, user=user, case=locked(case))
    log(case, phrase("The acknowledgement was written."), user=user, letter=letter, is_public=True)
    return letter


def close(case: Complaint, *, on: date, outcome: str, text: str) -> None:
    if case.clock_start is None:
        raise Refusal(_("First enter the day on which the inspection ended."))
    case.answered_on, case.outcome, case.answer = on, outcome, text
    _checked(case)
    case.save()


@transaction.atomic
def answer(case: Complaint, *, on: date, outcome: str, text: str, user: Any) -> Complaint:
    case = locked(case)
    close(case, on=on, outcome=outcome, text=text)
    title = "Odpowiedź na zgłoszenie"
    letter = write_letter(
        case.customer, "reply", title=title, number=case.code, on=on, user=user, case=case, delay=delay_of(case, on)
    )
    log(case, phrase("The answer was given."), user=user, letter=letter, is_public=True)
    return case


def disputed_invoices(customer_id: int) -> set[int]:
    open_cases = Complaint.objects.filter(customer=customer_id, answered_on=None, kind=Complaint.Kind.COMPLAINT)
    return {key for key in open_cases.values_list("invoice", flat=True) if key}
