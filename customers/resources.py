from collections.abc import Iterable
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Prefetch, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common.consequences import Effect
from common.db import bulk
from common.importing import widgets
from common.importing.columns import Column, also_headed, columns_of
from common.importing.kinds import importable
from common.importing.resource import Entry, TableResource, WrittenResource
from common.polish.wording import say
from common.tables import cells
from common.tables.reader import Table
from customers import by_point, recorder
from customers.by_point import POINT_HEADERS
from customers.contracts.saving import ContractChange, ContractWriter
from customers.contracts.terms import missing_distribution
from customers.meters import MeterWriter
from customers.models import Contract, Customer, Meter, Point, Reading, Terms
from customers.models.contract import TERMS_FIELDS, contract_finder
from customers.models.customer import POSTAL
from customers.readings import ReadingWriter
from customers.recorder import DIAL_HEADERS, METER_HEADERS
from tariffs.catalogue import price_lists
from tariffs.models import GroupOffer, Tariff

CUSTOMER_HEADERS = "kod odbiorcy, numer odbiorcy, klient"
DATES = ("end_date", "billed_through", "cycle_months", "monthly_forecasts")
TERMS = ("tariff", "capacity", "price_kind")
SPECIAL_TERMS = (
    "heating_share exemption_ground",
    "second_tariff second_share offer",
    "individual_price individual_heating_price calorific_instrument",
    "margin",
)
FURTHER_TERMS = tuple(name for name in TERMS_FIELDS if name not in TERMS)
RECIPIENT = "unit_kind unit_name unit_nip unit_internal_id unit_street unit_postal_code unit_city"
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
        "code seller name nip street postal_code city email payment_days collective show_excise email_invoices",
        f"refund_overpayments public_health virtual_account {RECIPIENT} kind",
        *POSTAL,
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


class WithTerms(WrittenResource):
    """Tariff codes are unique only for one seller, so they are found through the row's customer."""

    writer_class = ContractWriter

    def before_import(self, dataset: Any, **kwargs: Any) -> None:
        self.price_lists = price_lists()
        self.tariffs = {(tariff.seller_id, tariff.code.casefold()): tariff for tariff in Tariff.objects.all()}
        self.offers = {(offer.tariff_id, offer.name.casefold()): offer for offer in GroupOffer.objects.all()}
        super().before_import(dataset, **kwargs)

    def choices_for(self, name: str) -> QuerySet[Any] | None:
        return None if name in TERMS_RELATIONS else super().choices_for(name)

    def seller_of(self, record: Any) -> int | None:
        return self.terms_of(record)[0].kept_by

    def terms_of(self, record: Any) -> tuple[Contract, Terms]:
        raise NotImplementedError

    def item_of(self, entry: Entry) -> ContractChange:
        contract, terms = self.terms_of(entry.record)
        is_changed = not terms.pk or entry.before.keys() & {*TERMS, *FURTHER_TERMS}
        return ContractChange(contract, [terms] if is_changed else [])

    def check(self, entry: Entry) -> None:
        contract, terms = self.terms_of(entry.record)
        entry.warning = missing_distribution(terms, contract, self.price_lists)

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


def _first_terms(path: str = "terms") -> Any:
    return Prefetch(path, Terms.objects.filter(valid_from=None).select_related(*TERMS_RELATIONS), to_attr="opening")


def _with_terms(contract: Any) -> Contract:
    contract.first_terms = contract.opening[0] if contract.opening else Terms()
    return contract


@importable
class PointResource(WithTerms):
    """A point with a contract and its first terms: that with the row's `start_date`, else the latest."""

    kind = "points"
    columns = {
        **columns_of(Point, "code"),
        **columns_of(Contract, "customer", through="edited"),
        **columns_of(Point, "street", "postal_code", "city", "calorific_area"),
        **columns_of(Terms, *TERMS, through="first_terms"),
        **columns_of(Contract, "start_date", *DATES, through="edited"),
        **columns_of(Point, "has_recorder"),
        **columns_of(Terms, *FURTHER_TERMS, through="first_terms", **TERMS_WIDGETS),
        **columns_of(Point, "gas"),
    }
    also_headed(
        columns,
        code=POINT_HEADERS + ", punkt poboru",
        customer=CUSTOMER_HEADERS,
        street="ulica",
        city="miasto",
    )

    def get_queryset(self) -> QuerySet[Point]:
        return Point.objects.prefetch_related("contracts__customer", _first_terms("contracts__terms"))

    def _editing(self, point: Point, start: date | None = None) -> Point:
        contracts = list(point.contracts.all())
        point.edited = _with_terms(next((each for each in contracts if each.start_date == start), contracts[-1]))
        point.first_terms = point.edited.first_terms
        return point

    def iter_queryset(self, queryset: QuerySet[Point]) -> Iterable[Point]:
        return map(self._editing, queryset.iterator(chunk_size=2000))

    def init_instance(self, row: Any = None) -> Point:
        point = Point()
        point.edited, point.first_terms = Contract(point=point), Terms()
        return point

    def import_instance(self, instance: Point, row: dict[str, Any], **kwargs: Any) -> None:
        if (stored := self.stored.get((instance.code,))) and (instance.code,) not in self.entries:
            self._editing(stored, instance.edited.start_date)
        super().import_instance(instance, row, **kwargs)

    def terms_of(self, record: Point) -> tuple[Contract, Terms]:
        return record.edited, record.first_terms

    def item_of(self, entry: Entry) -> ContractChange:
        change = super().item_of(entry)
        change.with_point = entry.is_new or any(self.fields[name].through != "first_terms" for name in entry.before)
        return change


@importable
class ContractResource(WithTerms):
    """A further contract at a point, with the terms that it starts with."""

    kind = "contracts"
    columns = {
        **columns_of(Contract, "code", "customer", "point", "start_date"),
        **columns_of(Terms, *TERMS, through="first_terms"),
        **columns_of(Contract, *DATES),
        **columns_of(Terms, *FURTHER_TERMS, through="first_terms", **TERMS_WIDGETS),
    }
    columns["code"].required = True
    also_headed(columns, code="numer umowy, umowa", customer=CUSTOMER_HEADERS, point=POINT_HEADERS)

    def get_queryset(self) -> QuerySet[Contract]:
        return super().get_queryset().prefetch_related(_first_terms())

    def iter_queryset(self, queryset: QuerySet[Contract]) -> Iterable[Contract]:
        return map(_with_terms, queryset.iterator(chunk_size=2000))

    def stored_records(self) -> Iterable[Contract]:
        return map(_with_terms, super().stored_records())

    def init_instance(self, row: Any = None) -> Contract:
        contract = Contract()
        contract.first_terms = Terms()
        return contract

    def terms_of(self, record: Contract) -> tuple[Contract, Terms]:
        return record, record.first_terms


@importable
class TermsResource(WithTerms):
    """Later changes of a contract. A row states all the terms from its day, not only those that change."""

    kind = "terms"
    columns = columns_of(Terms, "point", "valid_from", *TERMS, *FURTHER_TERMS, **TERMS_WIDGETS)
    columns["valid_from"].required = True
    key = ("point", "valid_from")

    def get_queryset(self) -> QuerySet[Terms]:
        return super().get_queryset().exclude(valid_from=None).select_related("contract__customer", "contract__point")

    def stored_records(self) -> Iterable[Terms]:
        """Not those that a contract's end has left behind, if the day is now another contract's."""
        find = contract_finder(point.pk for point in self.indexes["point"].records.values())
        return (each for each in super().stored_records() if each.contract_id == find(each.point_id, each.valid_from))

    def choices_for(self, name: str) -> QuerySet[Any] | None:
        choices = super().choices_for(name)
        return choices if choices is None else choices.prefetch_related("contracts__customer")

    def seller_of(self, record: Terms) -> int | None:
        return super().seller_of(record) if record.point_id else None

    def terms_of(self, record: Terms) -> tuple[Contract, Terms]:
        return record.placed().contract, record


@importable
class MeterResource(WrittenResource):
    kind = "meters"
    writer_class = MeterWriter
    columns = columns_of(
        Meter,
        "serial point digits installed_on initial_reading removed_on final_reading replaces volume_factor",
        serial=widgets.Code(),
        initial_reading=widgets.Rounded(),
        final_reading=widgets.Rounded(),
        replaces=widgets.Reference("serial"),
    )
    also_headed(columns, serial=METER_HEADERS, point=POINT_HEADERS)
    key = ("serial",)

    def resolve(self, name: str, code: str, record: Any) -> Any:
        if name != "replaces":
            return super().resolve(name, code, record)
        # The old meter may stand further down the same file, so it is looked for when all rows are read.
        record.replaced_serial = code
        return self.indexes[name].records.get(code)

    def import_instance(self, instance: Any, row: dict[str, Any], **kwargs: Any) -> None:
        super().import_instance(instance, row, **kwargs)
        self.entries[(instance.serial,)].record.replaced_serial = getattr(instance, "replaced_serial", "")

    def check_together(self) -> None:
        for entry in self.entries.values():
            if serial := entry.record.replaced_serial:
                in_file = self.entries.get((serial,))
                try:
                    entry.record.replaces = in_file.record if in_file else self.indexes["replaces"].find(serial)
                except ValueError as error:
                    self.late_errors.append((entry.number, ValidationError({"replaces": str(error)})))
                if in_file and in_file.is_new and not entry.is_new:
                    entry.before.setdefault("replaces", None)


@importable
class ReadingResource(WrittenResource):
    kind = "readings"
    writer_class = ReadingWriter
    columns = columns_of(
        Reading,
        "meter date value kind conversion_factor max_hourly_kwh max_hourly_m3 rolled_over",
        meter=widgets.Reference("serial"),
        date=widgets.Day(cells.reading_day),
        value=widgets.Rounded(),
        max_hourly_kwh=widgets.Rounded(),
        max_hourly_m3=widgets.Number(),
    )
    also_headed(columns, meter=METER_HEADERS, value=DIAL_HEADERS, date="data odczytu", kind="rodzaj, rodzaj odczytu")
    key = ("meter", "date")
    guards_stored_values = True

    @classmethod
    def file_columns(cls) -> dict[str, Column]:
        return {**cls.columns, "point": by_point.COLUMN}

    def reduce(self, table: Table) -> Table:
        return by_point.with_meters(table, self.user, self.late_errors)

    def get_queryset(self) -> QuerySet[Reading]:
        return super().get_queryset().order_by("meter__serial", "date")

    def stored_records(self) -> Iterable[Reading]:
        days = self.values_of("date") or {date.max}
        meters = {meter.pk: meter for meter in self.indexes["meter"].records.values()}
        near = Reading.objects.filter(date__range=(min(days), max(days))).exclude(hold=Reading.Hold.SENT)
        for reading in bulk.matching(near.order_by(), "meter", meters):
            reading.meter = meters[reading.meter_id]
            yield reading

    def save(self) -> list[Effect]:
        effects = super().save()
        for entry in self.changed:
            if entry.record.hold and (entry.is_new or entry.before.keys() & {"value", "rolled_over"}):
                entry.note = say(entry.record.hold_reason)
        return effects


@importable
class RecorderResource(ReadingResource):
    """An hourly or daily recorder file, stored as one reading for each gas day."""

    kind = "recorder"
    title = gettext_lazy("recorder file")

    @classmethod
    def file_columns(cls) -> dict[str, Column]:
        return recorder.COLUMNS

    def get_queryset(self) -> QuerySet[Reading]:
        return super().get_queryset().filter(kind=Reading.Kind.RECORDER)

    def reduce(self, table: Table) -> Table:
        return recorder.daily_readings(table, self.user, self.late_errors)
