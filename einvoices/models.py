import base64
import hashlib
import zlib
from datetime import date
from typing import Any, ClassVar

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.models import Invoice
from common.models import Record
from common.scope import ScopedManager
from tariffs.models import Seller


class Environment(models.TextChoices):
    NONE = "", _("not connected")
    TEST = "test", _("test system")
    DEMO = "demo", _("demo system")
    PRODUCTION = "production", _("production system")


class Connection(Record):
    """`sign_in` and `offline_key` are sealed by `einvoices.credentials`."""

    seller = models.OneToOneField(Seller, models.PROTECT, related_name="ksef", verbose_name=_("seller"))
    environment = models.CharField(_("system"), max_length=10, choices=Environment, blank=True)
    sign_in = models.TextField(blank=True)
    offline_key = models.TextField(blank=True)
    changed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    changed_at = models.DateTimeField(null=True)
    worked_at = models.DateTimeField(null=True)
    problem = models.JSONField(null=True)
    wait_until = models.DateTimeField(null=True)
    # One worker at a time talks to KSeF for a seller. The claim of one that died runs out.
    claimed_until = models.DateTimeField(null=True)

    seller_path = "seller"

    class Meta:
        ordering = ["id"]
        verbose_name = _("KSeF connection")
        verbose_name_plural = _("KSeF connections")

    def __str__(self) -> str:
        return f"KSeF: {self.seller}"


class Outage(Record):
    """A failure of KSeF that the Ministry announced."""

    class Kind(models.TextChoices):
        FAILURE = "failure", _("failure: due 7 working days after its end")
        UNAVAILABLE = "unavailable", _("unavailability: due the next working day after its end")
        TOTAL = "total", _("total failure: its invoices never go to KSeF")

    kind = models.CharField(_("kind"), max_length=11, choices=Kind, default=Kind.FAILURE)
    first_day = models.DateField(_("from"))
    last_day = models.DateField(_("to"), null=True, blank=True, help_text=_("Empty while the failure lasts."))

    shared = True

    class Meta:
        ordering = ["first_day"]
        verbose_name = _("announced KSeF failure")
        verbose_name_plural = _("announced KSeF failures")

    def __str__(self) -> str:
        return f"{self.first_day} – {self.last_day or '…'}"

    def covers(self, day: date) -> bool:
        return self.first_day <= day <= (self.last_day or date.max)

    def clean(self) -> None:
        if self.first_day and self.last_day and self.last_day < self.first_day:
            raise ValidationError({"last_day": _("The end is before the start.")})


def hash_of(content: bytes) -> str:
    """SHA-256 in base64, as KSeF writes it."""
    return base64.b64encode(hashlib.sha256(content).digest()).decode()


class Packed(Record):
    packed = models.BinaryField()

    class Meta:
        abstract = True

    @property
    def content(self) -> bytes:
        return zlib.decompress(self.packed)


class XmlFile(Packed):
    """An invoice's FA(3), frozen. Only one that KSeF has not accepted is ever followed by another."""

    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="xml_files")
    sha256 = models.CharField(max_length=44)

    seller_path = "invoice__seller"

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.sha256

    @classmethod
    def of(cls, invoice: Invoice, content: bytes) -> "XmlFile":
        return cls(invoice=invoice, packed=zlib.compress(content, 1, wbits=13), sha256=hash_of(content))


class Receipt(Packed):
    """A UPO. That of a batch lists all its accepted invoices."""

    shared = True  # reached only through a filing

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"UPO {self.pk}"

    @classmethod
    def of(cls, content: bytes) -> "Receipt":
        return cls(packed=zlib.compress(content))


class Session(Record):
    """Stored before any invoice goes into it, so that its fate can always be asked."""

    connection = models.ForeignKey(Connection, models.PROTECT, related_name="sessions")
    reference = models.CharField(max_length=40)
    is_batch = models.BooleanField()
    opened_at = models.DateTimeField()
    ask_at = models.DateTimeField(null=True, db_index=True)  # empty once it is settled
    problem = models.JSONField(null=True)

    seller_path = "connection__seller"

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.reference


class Filing(Record):
    """Where an issued invoice stands with KSeF."""

    class State(models.TextChoices):
        OUTSIDE = "outside", _("not in KSeF")
        WAITING = "waiting", _("waiting to be sent")
        SENT = "sent", _("sent, no answer yet")
        ACCEPTED = "accepted", _("accepted by KSeF")
        REJECTED = "rejected", _("rejected by KSeF")
        VOID = "void", _("cancelled before KSeF")
        CONSUMER = "consumer", _("for a household, without KSeF")
        EXEMPT = "exempt", _("issued in a total failure of KSeF")

    UNDER_WAY = (State.WAITING, State.SENT, State.REJECTED)

    invoice = models.OneToOneField(
        Invoice, models.PROTECT, primary_key=True, related_name="filing", verbose_name=_("invoice")
    )
    seller = models.ForeignKey(Seller, models.PROTECT, related_name="filings", db_index=False, verbose_name=_("seller"))
    xml = models.ForeignKey(XmlFile, models.PROTECT, related_name="+", db_index=False)
    state = models.CharField(_("state"), max_length=8, choices=State)
    environment = models.CharField(max_length=10, choices=Environment, blank=True)
    number = models.CharField(_("KSeF number"), max_length=36, null=True, unique=True)
    entered_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False
    )
    receipt = models.ForeignKey(Receipt, models.PROTECT, null=True, related_name="+", db_index=False)
    session = models.ForeignKey(Session, models.PROTECT, null=True, related_name="filings")
    is_released = models.BooleanField(default=False)
    is_offline = models.BooleanField(default=False)
    # In a technical correction, the hash of the XML that was rejected.
    replaces_hash = models.CharField(max_length=44, blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    error_code = models.PositiveSmallIntegerField(null=True)
    error_text = models.TextField(blank=True)

    seller_path = "seller"

    class Meta:
        ordering = ["-invoice_id"]
        indexes = [models.Index(fields=["state", "invoice", "seller"], name="filings_by_state")]
        verbose_name = _("invoice in KSeF")
        verbose_name_plural = _("invoices in KSeF")

    def __str__(self) -> str:
        return str(self.invoice)

    @property
    def is_in_a_clerks_hands(self) -> bool:
        """Whether its number may be entered: KSeF has refused it, never had it, or has one that may be ours."""
        is_doubtful = self.state == self.State.SENT and self.error_code is not None
        return is_doubtful or self.state in (self.State.OUTSIDE, self.State.REJECTED)

    def change(self, **values: Any) -> None:
        for name, value in values.items():
            setattr(self, name, value)
        self.save(update_fields=list(values))


class FilingTallies(models.QuerySet["FilingTally"]):
    def total(self) -> int:
        return int(self.aggregate(total=models.Sum("filings", default=0))["total"])

    def by(self, *names: str) -> Any:
        """The values that some filing has, each followed by how many have them."""
        return self.values_list(*names).annotate(total=models.Sum("filings")).filter(total__gt=0)


class FilingTally(Record):
    """How many filings stand where. Only `rebuild_summaries` fills it."""

    seller = models.ForeignKey(Seller, models.DO_NOTHING, related_name="+", db_constraint=False, db_index=False)
    run_id = models.BigIntegerField()  # 0 outside a run
    issue_date = models.DateField()
    state = models.CharField(max_length=8)
    environment = models.CharField(max_length=10)
    is_released = models.BooleanField()
    filings = models.BigIntegerField()

    objects: ClassVar[Any] = ScopedManager.from_queryset(FilingTallies)()
    seller_path = "seller"

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["issue_date", "state"], name="filing_tally_by_day")]

    def __str__(self) -> str:
        return f"{self.issue_date} {self.state}: {self.filings}"
