from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import Q

from common.db import bulk
from common.importing.columns import columns_of
from common.importing.kinds import Report, add_report, importable
from common.importing.resource import Entry, TableResource
from complaints.granting import grant_if_automatic
from complaints.items import Items
from complaints.models import Complaint


@importable
class ComplaintResource(TableResource):
    kind = "complaints"
    columns = columns_of(
        Complaint,
        "code customer received_on subject point inspection_ended_on answered_on kind channel needs_inspection",
    )

    def check(self, entry: Entry) -> None:
        entry.record.clean()
        entry.record.set_deadline()

    def store(self) -> None:
        self.write(self.changed, also=["deadline"])
        late = [
            case
            for case in self.changed_records()
            if case.answered_on and case.deadline and case.answered_on > case.deadline
        ]
        items = Items(case.customer_id for case in late)
        for case in late:
            if items.delay(case, case.answered_on).is_automatic:
                grant_if_automatic(case, user=self.user)


def case_records(as_of: date, among: Q | None = None) -> Iterator[dict[str, Any]]:
    resource = ComplaintResource()
    for part in bulk.chunks(resource.get_queryset().filter(among or Q()).order_by("pk").iterator(), 2000):
        items = Items(case.customer_id for case in part)
        for case in part:
            delay = items.delay(case, as_of)
            own = {name: column.export(case) for name, column in resource.fields.items()}
            yield {**own, "deadline": case.deadline, "days_late": delay.days, "bonifikata": delay.amount}


add_report(
    "complaints",
    Report(dict.fromkeys([*ComplaintResource.columns, "deadline", "days_late", "bonifikata"]), case_records),
)
