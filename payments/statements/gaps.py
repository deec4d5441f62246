"""Statements before which another is missing: earlier ones of the account exist, and none ends where this begins."""

from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _

from common.polish import formatting
from payments.models import Statement


def marked(statements: QuerySet[Statement]) -> QuerySet[Any]:
    others = Statement.objects.filter(seller=OuterRef("seller"), account=OuterRef("account")).exclude(pk=OuterRef("pk"))
    earlier = others.filter(closed_on__lt=OuterRef("closed_on"))
    ends_there = others.filter(closed_on__lte=OuterRef("closed_on"), closing=OuterRef("opening"))
    # A month's statement begins where that of its first day does.
    overlaps = earlier.filter(opening=OuterRef("opening"))
    return statements.annotate(follows_a_gap=Q(Exists(earlier), ~Exists(ends_there), ~Exists(overlaps)))


def after_gaps(statements: QuerySet[Statement]) -> QuerySet[Statement]:
    return marked(statements).filter(follows_a_gap=True).order_by("closed_on")


def in_words(statement: Statement) -> str:
    text = _("A statement is missing: none ends with the opening balance of that of %(day)s (%(file)s).")
    return text % {"day": formatting.plain(statement.closed_on), "file": statement.file_name}
