from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from billing.models import NumberSeries
from common.admin.base import RecordAdmin, column


@admin.register(NumberSeries)
class NumberSeriesAdmin(RecordAdmin):
    add_label = _("Add a series")
    intro = _(
        "A series begins by itself at 1. Add one before its first document to choose another prefix or first number."
    )
    list_display = ["__str__", "seller", "kind", "used", "next_number"]
    list_select_related = ["seller"]

    next_number = column(_("next number"), lambda series: series.number(series.next_sequence))

    def is_open(self, record: NumberSeries) -> bool:
        return not record.used
