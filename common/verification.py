"""What `verify` asks of the database itself."""

from collections.abc import Iterator

from django.db import connection
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common.db import frozen
from common.summaries import keeping
from common.verifying import Fault, check


@check(gettext_lazy("Database"))
def database() -> Iterator[Fault]:
    for name in sorted(frozen.expected() - frozen.installed()):
        yield Fault(name, _("this trigger, which guards issued documents, is missing. `migrate` puts it back."))
    if connection.vendor != "sqlite":
        return
    with connection.cursor() as cursor:
        cursor.execute("PRAGMA quick_check")
        yield from (Fault("SQLite", words) for (words,) in cursor.fetchall() if words != "ok")
        # SQLite's own shell, unlike PostgreSQL's, deletes a row that others point to.
        cursor.execute("PRAGMA foreign_key_check")
        for table, key, parent, _constraint in cursor:
            yield Fault(f"{table} {key}", _("it points to a missing row of %(table)s.") % {"table": parent})


@check(gettext_lazy("Summaries"))
def summaries() -> Iterator[Fault]:
    for summary in keeping.summaries():
        cause = _("the summary %(table)s differs from the data. Run `rebuild_summaries`.")
        yield from (Fault(place, cause % {"table": summary.model._meta.db_table}) for place in summary.wrong_places())
