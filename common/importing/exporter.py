from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from common.importing.columns import Column
from common.importing.kinds import reports, resources
from common.tables import writer


def export_kind(kind: str, file_format: str, *, as_of: date) -> bytes:
    """Everything of one kind, under the columns' code names, for scripts."""
    if report := reports().get(kind):
        if file_format == "json":
            return writer.to_json(report.records(as_of))
        return writer.write(file_format, list(report.columns), _flat(report.columns, report.records(as_of)))
    dataset = resources()[kind]().export()
    return writer.write(file_format, dataset.headers, dataset)


def export_selection(kind: str, selection: QuerySet[Any], file_format: str, *, readable: bool = False) -> bytes:
    """The records of a list page, under their labels, for people."""
    resource = resources()[kind]()
    dataset = resource.export(resource.get_queryset().filter(pk__in=selection.order_by().values("pk")))
    columns = list(resource.fields.values())
    rows = (list(map(_worded, columns, row)) for row in dataset) if readable else dataset
    return writer.write(file_format, [column.label for column in columns], rows, for_excel=True)


def _worded(column: Column, value: Any) -> Any:
    return column.shown(value) if column.model_field.choices or isinstance(value, bool) else value


def export_records(columns: Mapping[str, Any], records: Iterable[dict[str, Any]], file_format: str) -> bytes:
    return writer.write(
        file_format, [str(label) for label in columns.values()], _flat(columns, records), for_excel=True
    )


def in_words(records: Iterable[dict[str, Any]], **choices: Any) -> Iterator[dict[str, Any]]:
    """With the screens' words for yes, no, and the codes in the columns that `choices` name."""
    words = {name: {code: str(label) for code, label in each.choices} for name, each in choices.items()}
    answers = {True: _("yes"), False: _("no")}
    for record in records:
        coded = {name: labels.get(record[name], record[name]) for name, labels in words.items() if name in record}
        yield record | coded | {name: answers[value] for name, value in record.items() if isinstance(value, bool)}


def _flat(columns: Mapping[str, Any], records: Iterable[dict[str, Any]]) -> Iterable[list[Any]]:
    return ([record[name] for name in columns] for record in records)


def template(kind: str) -> bytes:
    return blank_workbook({"Dane": resources()[kind].file_columns()})


def blank_workbook(sheets: Mapping[str, Mapping[str, Column]]) -> bytes:
    """A header for each sheet, and one more sheet that describes the columns."""
    blanks, guide = [], []
    for name, columns in sheets.items():
        texts = [index for index, column in enumerate(columns.values()) if column.widget.is_text]
        blanks.append(writer.Sheet(name, [column.label for column in columns.values()], [], texts))
        guide += [[""], [name.upper()]] if len(sheets) > 1 else []
        for column in columns.values():
            guide.append([column.label, _("required") if column.required else _("optional"), column.description])
    return writer.to_workbook(blanks, guide=guide)
