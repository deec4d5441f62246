"""The parts of a case's page."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django.db.models import Q
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from billing.admin.charges import fate_of
from billing.models import Fix
from common.admin.blocks import Block, Facts, Grid, Note, Partial, badge, link, link_to, record_url, url_of
from common.days import DAY, add_months, month_of
from common.money import trimmed
from common.polish import formatting
from complaints.households import last_day_to_decide
from complaints.items import Delay
from complaints.models import DISPUTE_DAYS, Bonifikata, Complaint
from customers.models import Reading
from letters.admin import letter_link
from tariffs.models import CalorificValue, TariffVersion

BONIFIKATA_TONES = {"proposed": "info", "granted": "good", "refused": ""}


def clock_of(case: Complaint, delay: Delay, today: date) -> Any:
    if case.answered_on:
        return badge(_("answered late"), "warn") if delay.days else badge(_("answered"), "good")
    if case.deadline is None:
        return badge(_("waits for the inspection") if case.clock_start is None else _("open"), "info")
    if delay.days:
        return badge(_("days late: %(days)s") % {"days": delay.days}, "bad")
    left = (case.deadline - today).days
    return badge(_("days left: %(days)s") % {"days": left} if left else _("due today"), "warn" if left <= 3 else "info")


def case_facts(case: Complaint, delay: Delay, today: date) -> Facts:
    facts = [
        (_("Customer"), link_to(case.customer)),
        (_("Kind"), f"{case.get_kind_display()} ({case.get_channel_display()})"),
        (_("State"), clock_of(case, delay, today)),
        (_("Owner"), case.owner),
        (_("Received on"), formatting.day(case.received_on)),
        (_("Inspection ended on"), case.inspection_ended_on),
        (_("Deadline"), case.deadline),
        (_("Answered on"), case.answered_on),
        (_("Outcome"), case.get_outcome_display()),
        *((capfirst(case._meta.get_field(name).verbose_name), getattr(case, name)) for name in DISPUTE_DAYS),  # type: ignore[union-attr]
        (_("Point"), link_to(case.point)),
        (_("Disputed invoice"), link_to(case.invoice)),
        (
            _("Cost of the delay"),
            delay.days
            and delay.daily
            and f"{delay.days} × {formatting.money(delay.daily)} = {formatting.money(delay.amount)}",
        ),
    ]
    return Facts("", facts)


def household_notes(case: Complaint) -> Iterable[Note]:
    if case.kind != Complaint.Kind.COMPLAINT or not case.customer.is_household:
        return
    if not (case.answered_on or case.about_cut_off):
        text = _("If this complaint answers a warning of suspension, it counts as upheld unless decided by %(day)s.")
        yield Note(text % {"day": formatting.day(last_day_to_decide(case))}, "warn")
    elif case.outcome == Complaint.Outcome.REJECTED and not case.answer_received_on:
        yield Note(_("Under “Edit”, enter when the refusal was delivered. Until then it may stay a suspension."))


def bonifikata_facts(bonifikata: Bonifikata) -> Facts:
    facts = [
        (_("Cause"), link_to(bonifikata)),
        (_("Net"), formatting.money(bonifikata.amount)),
        (_("State"), badge(bonifikata.get_state_display(), BONIFIKATA_TONES[bonifikata.state])),
        (_("Invoice"), bonifikata.charge and fate_of(bonifikata.charge)),
        (_("Calculation"), bonifikata.calculation),
        (_("Clause"), bonifikata.clause),
        (_("Case"), link_to(bonifikata.request or bonifikata.delayed)),
        (_("Letter"), letter_link(bonifikata.letter)),
    ]
    return Facts(_("Bonifikata"), facts)


def way_to_correction(case: Complaint) -> Iterable[Block]:
    """For an upheld complaint: the facts behind its invoice, each a click from being mended."""
    invoice = case.invoice and (case.invoice.corrects or case.invoice)
    if fix := Fix.objects.filter(customer=case.customer).first():
        yield Note(_("Issued invoices need correcting."), "warn", [link_to(fix, _("Review the corrections"))])
    elif invoice and (corrections := list(invoice.corrections.filter(issue_date__gte=case.received_on))):
        yield Note(_("The invoice is corrected."), "good", [link_to(each) for each in corrections])
    elif (
        point_ids := list(invoice.periods.values_list("point", flat=True))
        if invoice
        else case.point_id and [case.point_id]
    ):
        days = Q(date__range=(invoice.first_day - DAY, invoice.last_day)) if invoice else Q()
        readings = list(Reading.objects.filter(days, meter__point__in=point_ids).select_related("meter__point")[:8])
        rows = [
            [_("Reading"), str(each), f"{formatting.number(each.value)} m³", link(record_url(each), _("Mend"))]
            for each in readings
        ]
        if invoice:
            months = (add_months(month_of(invoice.first_day), -1), invoice.last_day)
            values = CalorificValue.objects.filter(
                area__in={each.meter.point.calorific_area for each in readings}, month__range=months
            )
            for each in values:
                value = f"{formatting.number(trimmed(each.value, 3))} {each.get_unit_display()}"
                rows.append([_("Calorific value"), str(each), value, link(record_url(each), _("Mend"))])
        rows += [
            [_("Contract"), str(point), "", link(record_url(point), _("Mend"))]
            for point in {each.meter.point for each in readings}
        ]
        rows.append([_("Tariffs"), "", "", link(url_of(TariffVersion), _("Open"))])
        note = _("You will see the consequences, and the correction is prepared.")
        yield Grid(_("Mend what was wrong"), [_("Record"), "", "", ""], rows, 2, note=note)


def timeline(case: Complaint) -> Partial:
    events = case.events.select_related("user", "letter").prefetch_related("attachments")
    return Partial("complaints/timeline.html", {"case": case, "events": events})


def text_block(title: Any, text: str) -> Partial | None:
    return Partial("admin/blocks/text.html", {"title": title, "text": text}) if text else None
