"""The file of index values, whose date column holds days or months."""

from collections import defaultdict
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from tablib import Dataset

from common.days import DAY, month_of
from common.importing import widgets
from common.importing.columns import Column, also_headed, columns_of
from common.importing.resource import Entry, TableResource
from common.polish import formatting
from common.tables import cells
from tariffs import index_checks
from tariffs.models import IndexValue, TariffGroup
from tariffs.models.index import MIXED


class WholeMonth(date):
    pass


class DayOrMonth(widgets.Cell):
    def parse(self, cell: Any) -> date:
        try:
            return cells.day(cell)
        except ValueError as error:
            try:
                month = cells.month(cell)
            except ValueError:
                raise error from None
            return WholeMonth(month.year, month.month, 1)

    def hint(self) -> str:
        return _("A day, like 31.01.2026, or for a monthly index a month, like 01.2026.")


class IndexValueResource(TableResource):
    kind = "index_values"
    columns = columns_of(
        IndexValue, "index date value volume", index=widgets.Code(), date=DayOrMonth(), volume=widgets.Quantity()
    )
    also_headed(columns, date="data dostawy, miesiąc", value="wartość, kurs, cena", volume="wolumen")
    key = ("index", "date")
    guards_stored_values = True

    def stored_records(self) -> list[IndexValue]:
        codes = {code.casefold(): code for code in self.values_of("index")}
        return [each for code in codes.values() for each in index_checks.values_of(code)]

    def before_import(self, dataset: Dataset, **kwargs: Any) -> None:
        super().before_import(dataset, **kwargs)
        self.lookalikes = None  # days of one index are all alike; a mistyped code is told by `check_together`
        self.spellings = {each.index.casefold(): each.index for each in self.stored.values()}
        self.is_monthly = {(each.index, month_of(each.date)): each.is_monthly for each in self.stored.values()}
        # A spreadsheet turns a typed month into its first day.
        days = self.values_of("date")
        known = set(self.is_monthly.values())
        self.has_months = all(day.day == 1 for day in days) and (known == {True} or (len(days) > 1 and not known))

    def get_or_init_instance(self, instance_loader: Any, row: dict[str, Any]) -> tuple[Any, bool]:
        typed, is_new = super().get_or_init_instance(instance_loader, row)
        typed.index = self.spellings.setdefault(typed.index.casefold(), typed.index)
        typed.is_monthly = self.has_months or isinstance(typed.date, WholeMonth)
        typed.date = date.fromordinal(typed.date.toordinal())
        if self.is_monthly.setdefault((typed.index, month_of(typed.date)), typed.is_monthly) != typed.is_monthly:
            raise ValidationError({"date": MIXED})
        return typed, is_new

    def check(self, entry: Entry) -> None:
        entry.record.is_checked &= "value" not in entry.before

    def check_together(self) -> None:
        changed, by_index = {id(entry.record): entry for entry in self.changed}, defaultdict(list)
        for _key, record in sorted((self.stored | {key: entry.record for key, entry in self.entries.items()}).items()):
            by_index[record.index].append(record)
        for code, values in by_index.items():
            first = next((changed[id(each)] for each in values if id(each) in changed), None)
            if first and not TariffGroup.objects.filter(index__iexact=code).exists():
                first.warning = _("No price list uses index %(index)s. Check its code.") % {"index": code}
            elif first and (
                gap := next((each for each in index_checks.gaps(values) if each.last + DAY >= first.record.date), None)
            ):
                first.warning = _("Index %(index)s lacks %(days)s.") % {"index": code, "days": formatting.period(gap)}
            for old, new in index_checks.jumps(values):
                if entry := changed.get(id(new)) or changed.get(id(old)):
                    entry.warning = f"{entry.warning} {new.jump_from(old)}".strip()

    def store(self) -> None:
        self.write(self.changed, also=["is_checked"])

    def export_field(self, field: Column, instance: Any, **kwargs: Any) -> Any:
        is_month = field.column_name == "date" and instance.is_monthly
        return f"{instance.date:%Y-%m}" if is_month else super().export_field(field, instance, **kwargs)
