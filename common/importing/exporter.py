from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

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


def export_selection(kind: str, selection: QuerySet[Any], file_format: str) -> bytes:
    """The records of a list page, under their labels, for people."""
    resource = resources()[kind]()
    dataset = resource.export(resource.get_queryset().filter(pk__in=selection.order_by().values("pk")))
    return writer.write(file_format, [column.label for column in resource.fields.values()], dataset, for_excel=True)


def export_records(columns: Mapping[str, Any], records: Iterable[dict[str, Any]], file_format: str) -> bytes:
    return writer.write(
        file_format, [str(label) for label in columns.values()], _flat(columns, records), for_excel=True
    )


def _flat(columns: Mapping[str, Any], records: Iterable[dict[str, Any]]) -> Iterable[list[Any]]:
    return ([record[name] for name in columns] for record in records)


def template(kind: str) -> bytes:
    columns = list(resources()[kind].file_columns().values())
    guide = [
        [column.label, _("required") if column.required else _("optional"), column.description] for column in columns
    ]
    text_columns = [index for index, column in enumerate(columns) if column.widget.is_text]
    return writer.to_xlsx([column.label for column in columns], [], text_columns=text_columns, guide=guide)
