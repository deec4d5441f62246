from datetime import date
from itertools import pairwise
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.models import Charge, Invoice
from common.fields import MoneyField
from common.models import Audited, Record, flag
from common.polish.working_days import deadline
from customers.models import Customer, Point
from letters.models import Letter

# For each kind of case, its days, and the tariff's item for each day of delay.
CLOCKS = {
    "complaint": (14, "late_answer"),
    "request": (14, "late_answer"),
    "meter_check": (14, "late_meter_check"),
    "laboratory": (7, "late_laboratory"),
    "bonifikata": (30, ""),
}
AFTER_INSPECTION = ("complaint", "request")
DISPUTE_DAYS = ("answer_received_on", "referred_on", "referral_ended_on")


class Complaint(Audited):
    """Any case that a customer brings."""

    class Kind(models.TextChoices):
        COMPLAINT = "complaint", _("complaint")
        REQUEST = "request", _("request")
        FAULT = "fault", _("fault report")
        METER_CHECK = "meter_check", _("meter check")
        LABORATORY = "laboratory", _("meter test in a laboratory")
        BONIFIKATA = "bonifikata", _("bonifikata request")

    class Channel(models.TextChoices):
        PHONE = "phone", _("phone")
        EMAIL = "email", _("e-mail")
        LETTER = "letter", _("letter")
        IN_PERSON = "in_person", _("in person")
        PORTAL = "portal", _("customer pages")
        OWN = "own", _("our own finding")

    class Outcome(models.TextChoices):
        UPHELD = "upheld", _("upheld")
        PARTLY = "partly", _("upheld in part")
        REJECTED = "rejected", _("rejected")
        DONE = "done", _("dealt with")

    WRITTEN = (Channel.EMAIL, Channel.LETTER, Channel.PORTAL)

    code = models.CharField(_("number"), max_length=40, unique=True)
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="complaints", verbose_name=_("customer"))
    kind = models.CharField(_("kind"), max_length=11, choices=Kind, default=Kind.COMPLAINT)
    channel = models.CharField(_("channel"), max_length=9, choices=Channel, default=Channel.LETTER)
    point = models.ForeignKey(
        Point, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("delivery point")
    )
    invoice = models.ForeignKey(
        Invoice, models.PROTECT, null=True, blank=True, related_name="complaints", verbose_name=_("disputed invoice")
    )
    subject = models.CharField(_("subject"), max_length=200)
    description = models.TextField(_("description"), blank=True, max_length=10_000)
    received_on = models.DateField(_("received on"))
    needs_inspection = flag(_("needs an inspection"), _("The 14 days then run from the end of the inspection."))
    inspection_ended_on = models.DateField(_("inspection ended on"), null=True, blank=True)
    deadline = models.DateField(_("deadline"), null=True, editable=False)
    answered_on = models.DateField(_("answered on"), null=True, blank=True)
    outcome = models.CharField(_("outcome"), max_length=8, choices=Outcome, blank=True)
    answer = models.TextField(_("answer"), blank=True)
    # Only for a household's complaint.
    about_cut_off = flag(_("about a cut-off"), _("Supply must then be resumed within 3 days."))
    answer_received_on = models.DateField(_("refusal delivered on"), null=True, blank=True)
    referred_on = models.DateField(_("taken to the Koordynator or URE on"), null=True, blank=True)
    referral_ended_on = models.DateField(_("that dispute ended on"), null=True, blank=True)
    referral_upheld = flag(_("it ended in the customer's favour"))
    owner = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("owner")
    )

    seller_path = "customer__seller"

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["answered_on", "deadline"])]
        verbose_name = _("case")
        verbose_name_plural = _("cases")

    def __str__(self) -> str:
        return f"{self.code}: {self.subject}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.set_deadline()
        super().save(*args, **kwargs)

    @property
    def clock_start(self) -> date | None:
        if self.kind in AFTER_INSPECTION and (self.needs_inspection or self.inspection_ended_on):
            return self.inspection_ended_on
        return self.received_on

    def set_deadline(self) -> None:
        start = self.clock_start
        self.deadline = deadline(start, CLOCKS[self.kind][0]) if start and self.kind in CLOCKS else None

    def clean(self) -> None:
        for name, own in (("point", "points_supplied"), ("invoice", "invoices")):
            if (
                self.customer_id
                and (key := getattr(self, f"{name}_id"))
                and not getattr(self.customer, own).filter(pk=key)
            ):
                raise ValidationError({name: _("This belongs to another customer.")})
        for before, after in pairwise(("answered_on", *DISPUTE_DAYS)):
            if (day := getattr(self, after)) and not (getattr(self, before) or date.max) <= day:
                raise ValidationError({after: _("The step before it is missing, or has a later day.")})
        for name in ("received_on", "inspection_ended_on", "answered_on", *DISPUTE_DAYS):
            if (day := getattr(self, name)) and day > timezone.localdate():
                raise ValidationError({name: _("This day is still to come.")})
            if day and self.received_on and day < self.received_on:
                raise ValidationError({name: _("This is before the case was received.")})
        if self.pk and self.received_on and self.delay_bonifikaty.exclude(state=Bonifikata.State.REFUSED).exists():
            self.set_deadline()
            if not Complaint.objects.filter(pk=self.pk, deadline=self.deadline, answered_on=self.answered_on).exists():
                raise ValidationError(_("A bonifikata rests on this case's dates, so they can no longer change."))


class Event(Record):
    """A line of a case's timeline. The customer sees only those that are public."""

    case = models.ForeignKey(Complaint, models.CASCADE, related_name="events")
    at = models.DateTimeField(default=timezone.now)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    by_customer = models.BooleanField(default=False)
    is_public = models.BooleanField(default=False)
    happened = models.JSONField(null=True)
    text = models.TextField(blank=True)
    letter = models.ForeignKey(Letter, models.PROTECT, null=True, related_name="+")

    seller_path = "case__customer__seller"

    class Meta:
        ordering = ["id"]
        default_permissions = ()


class Attachment(Record):
    event = models.ForeignKey(Event, models.CASCADE, related_name="attachments")
    name = models.CharField(max_length=150)
    file = models.CharField(max_length=100)

    seller_path = "event__case__customer__seller"

    class Meta:
        ordering = ["id"]
        default_permissions = ()


class Bonifikata(Audited):
    class State(models.TextChoices):
        PROPOSED = "proposed", _("to decide")
        GRANTED = "granted", _("granted")
        REFUSED = "refused", _("refused")

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="bonifikaty", verbose_name=_("customer"))
    point = models.ForeignKey(Point, models.PROTECT, null=True, related_name="+", verbose_name=_("delivery point"))
    request = models.OneToOneField(
        Complaint, models.PROTECT, null=True, related_name="bonifikata", verbose_name=_("bonifikata request")
    )
    delayed = models.ForeignKey(
        Complaint, models.PROTECT, null=True, related_name="delay_bonifikaty", verbose_name=_("case")
    )
    cause = models.CharField(_("code"), max_length=40)
    name = models.CharField(_("cause"), max_length=200)
    clause = models.CharField(_("clause"), max_length=30, blank=True)
    # Names the failure, so that the database refuses to pay for it twice.
    failure = models.CharField(max_length=100, editable=False)
    failed_on = models.DateField(_("day of the failure"))
    failed_until = models.DateField(_("to"))
    amount = MoneyField(_("net"))
    calculation = models.CharField(_("calculation"), max_length=300)
    needs_request = models.BooleanField(editable=False)
    state = models.CharField(_("state"), max_length=8, choices=State, default=State.PROPOSED)
    decided_on = models.DateField(_("decided on"), null=True)
    charge = models.OneToOneField(Charge, models.PROTECT, null=True, related_name="+", verbose_name=_("one-off charge"))
    letter = models.ForeignKey(Letter, models.PROTECT, null=True, related_name="+", verbose_name=_("letter"))

    seller_path = "customer__seller"

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["customer", "failure"], condition=~models.Q(state="refused"), name="no_failure_is_paid_twice"
            )
        ]
        verbose_name = _("bonifikata")
        verbose_name_plural = _("bonifikaty")

    def __str__(self) -> str:
        return self.name
