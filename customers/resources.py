from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from operator import attrgetter
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Prefetch, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common import bulk
from common.errors import Refusal
from common.importing import widgets
from common.importing.columns import Column, also_headed, columns_of
from common.importing.kinds import importable
from common.importing.resource import Entry, TableResource
from common.tables import cells
from common.tables.reader import Table
from common.wording import say
from customers import recorder
from customers.contracts import check_terms, missing_distribution
from customers.models import Customer, Meter, Point, Reading, Terms
from customers.plausibility import screen
from customers.readings import HOLD_FIELDS, check_not_in_future, look_again
from customers.recorder import DIAL_HEADERS, METER_HEADERS
from tariffs.catalogue import price_lists
from tariffs.models import GroupOffer, Tariff

TERMS = ("tariff", "capacity", "price_kind")
FURTHER_TERMS = (
    "annual_kwh",
    "group",
    "heating_share",
    "exemption_ground",
    "distribution_tariff",
    "distribution_group",
    "second_tariff",
    "second_share",
    "offer",
    "individual_price",
    "individual_heating_price",
    "calorific_instrument",
)
TERMS_WIDGETS = {
    "heating_share": widgets.Percent(),
    "second_share": widgets.Percent(),
    "offer": widgets.Reference("name"),
}
TERMS_RELATIONS = ("tariff", "distribution_tariff", "second_tariff", "offer")


@importable
class CustomerResource(TableResource):
    kind = "customers"
    columns = columns_of(
        Customer,
        "code",
        "seller",
        "name",
        "nip",
        "street",
        "postal_code",
        "city",
        "email",
        "payment_days",
        "collective",
        "show_excise",
        "email_invoices",
        "refund_overpayments",
        "public_health",
        "virtual_account",
        "unit_kind",
        "unit_name",
        "unit_nip",
        "unit_internal_id",
        "unit_street",
        "unit_postal_code",
        "unit_city",
        virtual_account=widgets.Code(),
    )
    also_headed(
        columns,
        code="kod odbiorcy, numer odbiorcy, kod klienta, numer klienta",
        name="nazwa odbiorcy, nazwa klienta, nazwa firmy",
        nip="numer NIP",
        street="ulica",
        city="miasto",
        email="adres e-mail",
    )

    class Meta:
        model = Customer


class WithTerms(TableResource):
    """Tariff codes are unique only for one seller, so they are found through the row's customer."""

    def before_import(self, dataset: Any, **kwargs: Any) -> None:
        self.price_lists = price_lists()
        self.tariffs = {(tariff.seller_id, tariff.code.casefold()): tariff for tariff in Tariff.objects.all()}
        self.offers = {(offer.tariff_id, offer.name.casefold()): offer for offer in GroupOffer.objects.all()}
        super().before_import(dataset, **kwargs)

    def choices_for(self, name: str) -> QuerySet[Any] | None:
        return None if name in TERMS_RELATIONS else super().choices_for(name)

    def seller_of(self, record: Any) -> int | None:
        raise NotImplementedError

    def terms_of(self, record: Any) -> tuple[Point, Terms]:
        raise NotImplementedError

    def check(self, entry: Entry) -> None:
        point, terms = self.terms_of(entry.record)
        if terms.individual_price is None:
            check_terms(terms, point, self.price_lists)
        entry.warning = missing_distribution(terms, point, self.price_lists)

    def check_together(self) -> None:
        """An individual price rests on all of a customer's points, which may stand further down the file."""
        by_customer = defaultdict(list)
        for point, terms in (self.terms_of(entry.record) for entry in self.changed):
            by_customer[point.customer_id].append((point, terms))
        for entry in self.changed:
            point, terms = self.terms_of(entry.record)
            try:
                if terms.individual_price is not None:
                    check_terms(terms, point, self.price_lists, unsaved=by_customer[point.customer_id])
            except ValidationError as error:
                self.late_errors.append((entry.number, error))

    def resolve(self, name: str, code: str, record: Any) -> Any:
        if name not in TERMS_RELATIONS:
            return super().resolve(name, code, record)
        seller_id = self.seller_of(record)
        if seller_id is None:  # the row is refused for its customer or point
            return None
        found: Any
        if name == "offer":
            found = self.offers.get((self.fields[name].holder(record).tariff_id, code.casefold()))
        else:
            found = self.tariffs.get((None if name == "distribution_tariff" else seller_id, code.casefold()))
        if found is None:
            raise ValueError(
                _("“%(code)s” is not among this seller's tariffs and offers. Load it first.") % {"code": code}
            )
        return found


@importable
class PointResource(WithTerms):
    """A point with the terms that its contract starts with."""

    kind = "points"
    columns = {
        **columns_of(Point, "code", "customer", "street", "postal_code", "city", "calorific_area"),
        **columns_of(Terms, *TERMS, through="first_terms"),
        **columns_of(
            Point, "start_date", "end_date", "billed_through", "cycle_months", "monthly_forecasts", "has_recorder"
        ),
        **columns_of(Terms, *FURTHER_TERMS, through="first_terms", **TERMS_WIDGETS),
    }
    also_headed(
        columns,
        code="kod punktu, numer punktu, punkt poboru, numer punktu poboru, PPG",
        customer="kod odbiorcy, numer odbiorcy, klient",
        street="ulica",
        city="miasto",
    )

    class Meta:
        model = Point

    def get_queryset(self) -> QuerySet[Point]:
        first = Terms.objects.filter(valid_from=None).select_related(*TERMS_RELATIONS)
        return super().get_queryset().prefetch_related(Prefetch("terms", first, to_attr="opening"))

    def _with_terms(self, points: Iterable[Any]) -> Iterable[Point]:
        for point in points:
            point.first_terms = point.opening[0] if point.opening else Terms(point=point)
            yield point

    def iter_queryset(self, queryset: QuerySet[Point]) -> Iterable[Point]:
        return self._with_terms(queryset.iterator(chunk_size=2000))

    def stored_records(self) -> Iterable[Point]:
        return self._with_terms(super().stored_records())

    def init_instance(self, row: Any = None) -> Point:
        point = Point()
        point.first_terms = Terms()
        return point

    def seller_of(self, record: Point) -> int | None:
        return record.customer.seller_id if record.customer_id else None

    def terms_of(self, record: Point) -> tuple[Point, Terms]:
        return record, record.first_terms

    def check(self, entry: Entry) -> None:
        entry.record.clean()
        super().check(entry)

    def store(self) -> None:
        names = {*TERMS, *FURTHER_TERMS}
        self.write([entry for entry in self.changed if entry.is_new or entry.before.keys() - names])
        touched = [entry.record for entry in self.changed if entry.is_new or entry.before.keys() & names]
        for point in touched:
            point.first_terms.point = point
        terms = [point.first_terms for point in touched]
        bulk.update_with_history([each for each in terms if each.pk], list(names), **self.audit)
        bulk.insert_with_history([each for each in terms if not each.pk], **self.audit)


@importable
class TermsResource(WithTerms):
    """Later changes of a contract. A row states all the terms from its day, not only those that change."""

    kind = "terms"
    columns = columns_of(Terms, "point", "valid_from", *TERMS, *FURTHER_TERMS, **TERMS_WIDGETS)
    columns["valid_from"].required = True
    key = ("point", "valid_from")

    class Meta:
        model = Terms

    def get_queryset(self) -> QuerySet[Terms]:
        return super().get_queryset().exclude(valid_from=None).select_related("point__customer")

    def choices_for(self, name: str) -> QuerySet[Any] | None:
        choices = super().choices_for(name)
        return choices if choices is None else choices.select_related("customer")

    def seller_of(self, record: Terms) -> int | None:
        return record.point.customer.seller_id if record.point_id else None

    def terms_of(self, record: Terms) -> tuple[Point, Terms]:
        return record.point, record


@importable
class MeterResource(TableResource):
    kind = "meters"
    columns = columns_of(
        Meter,
        *(
            "serial",
            "point",
            "digits",
            "installed_on",
            "initial_reading",
            "removed_on",
            "final_reading",
            "replaces",
            "volume_factor",
        ),
        serial=widgets.Code(),
        initial_reading=widgets.Rounded(),
        final_reading=widgets.Rounded(),
        replaces=widgets.Reference("serial"),
    )
    also_headed(columns, serial=METER_HEADERS, point="kod punktu, numer punktu, numer punktu poboru, PPG")
    key = ("serial",)

    class Meta:
        model = Meter

    def resolve(self, name: str, code: str, record: Any) -> Any:
        if name != "replaces":
            return super().resolve(name, code, record)
        # The old meter may stand further down the same file, so it is looked for when all rows are read.
        record.replaced_serial = code
        return self.indexes[name].records.get(code)

    def import_instance(self, instance: Any, row: dict[str, Any], **kwargs: Any) -> None:
        super().import_instance(instance, row, **kwargs)
        self.entries[(instance.serial,)].record.replaced_serial = getattr(instance, "replaced_serial", "")

    def check(self, entry: Entry) -> None:
        meter = entry.record
        replaces, meter.replaces = meter.replaces, None
        meter.clean()
        meter.replaces = replaces

    def check_together(self) -> None:
        stored = Meter.objects.values_list("replaces__serial", "serial")
        successors = (
            dict(bulk.matching(stored, "replaces", self.indexes["replaces"].records.values()))
            if "replaces" in self.indexes
            else {}
        )
        for entry in self.entries.values():
            try:
                self._link(entry, successors)
            except ValidationError as error:
                self.late_errors.append((entry.number, error))

    def _link(self, entry: Entry, successors: dict[str, str]) -> None:
        meter = entry.record
        if not meter.replaced_serial:
            return
        in_file = self.entries.get((meter.replaced_serial,))
        try:
            old = in_file.record if in_file else self.indexes["replaces"].find(meter.replaced_serial)
        except ValueError as error:
            raise ValidationError({"replaces": str(error)}) from error
        meter.check_replaces(old)
        if successors.setdefault(old.serial, meter.serial) != meter.serial:
            raise ValidationError({"replaces": _("That meter is already replaced by another.")})
        if old.pk is None and not entry.is_new:
            entry.before.setdefault("replaces", None)
        meter.replaces = old

    def store(self) -> None:
        waiting = self.changed
        while waiting:
            ready = [entry for entry in waiting if not entry.record.replaces or entry.record.replaces.pk]
            if not ready:
                raise Refusal(_("Some meters replace each other in a circle."))
            for entry in ready:
                entry.record.replaces = entry.record.replaces  # takes up the key that the old meter now has
            waiting = [entry for entry in waiting if entry.record.replaces and not entry.record.replaces.pk]
            self.write(ready)


@importable
class ReadingResource(TableResource):
    kind = "readings"
    columns = {
        "meter": Column(Reading, "meter", widgets.Reference("serial")),
        "date": Column(Reading, "date", widgets.Day(cells.reading_day), aliases=("data odczytu",)),
        "value": Column(Reading, "value", widgets.Rounded()),
        "kind": Column(Reading, "kind", aliases=("rodzaj", "rodzaj odczytu")),
        **columns_of(
            Reading,
            *("conversion_factor", "max_hourly_kwh", "max_hourly_m3", "rolled_over"),
            max_hourly_kwh=widgets.Rounded(),
            max_hourly_m3=widgets.Number(),
        ),
    }
    also_headed(columns, meter=METER_HEADERS, value=DIAL_HEADERS)
    key = ("meter", "date")
    guards_stored_values = True

    class Meta:
        model = Reading

    def get_queryset(self) -> QuerySet[Reading]:
        return super().get_queryset().order_by("meter__serial", "date")

    def stored_records(self) -> Iterable[Reading]:
        self.today = timezone.localdate()
        self.sent: list[Reading] = []
        days = self.values_of("date") or {date.max}
        meters = {meter.pk: meter for meter in self.indexes["meter"].records.values()}
        for reading in bulk.matching(
            Reading.objects.filter(date__range=(min(days), max(days))).order_by(), "meter", meters
        ):
            reading.meter = meters[reading.meter_id]
            if reading.hold == Reading.Hold.SENT:  # a customer's word, not yet accepted, gives way to a file
                self.sent.append(reading)
            else:
                yield reading

    def check(self, entry: Entry) -> None:
        entry.record.clean()
        check_not_in_future(entry.record, self.today)

    def changed_records(self) -> list[Reading]:
        """A meter's earliest change reaches all that its later ones do."""
        latest_first = sorted(super().changed_records(), key=attrgetter("date"), reverse=True)
        return list({reading.meter_id: reading for reading in latest_first}.values())

    def store(self) -> None:
        for reading in self.sent:
            if (reading.meter_id, reading.date) in self.entries:
                reading.delete()
        doubted = [entry for entry in self.changed if entry.is_new or entry.before.keys() & {"value", "rolled_over"}]
        screen([entry.record for entry in doubted])
        for entry in doubted:
            if entry.record.hold:
                entry.note = say(entry.record.hold_reason)
        self.write(self.changed, also=HOLD_FIELDS)
        look_again(
            (entry.record.meter_id for entry in doubted), besides=(entry.record.pk for entry in doubted), user=self.user
        )


@importable
class RecorderResource(ReadingResource):
    """An hourly or daily recorder file, stored as one reading for each gas day."""

    kind = "recorder"
    title = gettext_lazy("recorder file")

    class Meta:
        model = Reading

    @classmethod
    def file_columns(cls) -> dict[str, Column]:
        return recorder.COLUMNS

    def get_queryset(self) -> QuerySet[Reading]:
        return super().get_queryset().filter(kind=Reading.Kind.RECORDER)

    def reduce(self, table: Table) -> Table:
        return recorder.daily_readings(table, self.user, self.late_errors)
