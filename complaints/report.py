"""Cases and bonifikaty of a period."""

from collections import defaultdict
from datetime import date
from fractions import Fraction
from typing import Any

from django.db.models import Count, QuerySet, Sum

from common.days import Period
from common.money import round_half_up, to_whole
from complaints.models import Bonifikata, Complaint


def cases_by_kind(cases: QuerySet[Complaint], days: Period, today: date) -> list[dict[str, Any]]:
    """Of cases received in the period. The share on time counts those answered, and those open and already late."""
    by_kind = defaultdict(list)
    for case in cases.filter(received_on__range=(days.first, days.last)).only(
        "kind", "received_on", "answered_on", "deadline"
    ):
        by_kind[case.get_kind_display()].append(case)
    rows = []
    for kind, found in sorted(by_kind.items()):
        taken = [(case.answered_on - case.received_on).days for case in found if case.answered_on]
        judged = [
            (case.answered_on or today) <= case.deadline
            for case in found
            if case.deadline and (case.answered_on or case.deadline < today)
        ]
        rows.append(
            {
                "kind": kind,
                "received": len(found),
                "answered": len(taken),
                "mean_days": round_half_up(Fraction(sum(taken), len(taken)), 1) if taken else None,
                "percent_on_time": to_whole(Fraction(100 * sum(judged), len(judged))) if judged else None,
            }
        )
    return rows


def bonifikaty_by_cause(bonifikaty: QuerySet[Bonifikata], days: Period) -> list[dict[str, Any]]:
    granted = bonifikaty.filter(state=Bonifikata.State.GRANTED, decided_on__range=(days.first, days.last))
    return [dict(row) for row in granted.values("name").annotate(count=Count("pk"), net=Sum("amount")).order_by("name")]
