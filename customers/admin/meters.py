from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from common.admin.base import column, section
from common.admin.blocks import Block, Button, record_url, url_of
from common.admin.filters import seller_filter
from common.admin.forms import DayField, StyledForm
from common.admin.pages import asking, done, page, posted
from common.admin.transfers import TransferAdmin
from common.admin.watching import WrittenAdmin, confirmed, require_confirmation
from common.consequences import ImpactCheck
from common.errors import Refusal
from customers.admin.dial_field import DialField
from customers.admin.readings import readings_grid
from customers.meters import MeterWriter, exchange_meter
from customers.models import Meter, Reading


class ExchangeForm(StyledForm):
    day = DayField(label=_("Day of the exchange"))
    final_reading = DialField(label=_("Old meter's final reading"))
    serial = forms.CharField(label=_("New meter's serial number"), max_length=40)
    digits = forms.IntegerField(label=_("Digits on the new dial"), min_value=3, max_value=12)
    initial_reading = DialField(label=_("New meter's initial reading"), initial=0)


@admin.register(Meter)
class MeterAdmin(WrittenAdmin, TransferAdmin):
    writer_class = MeterWriter
    import_kind = "meters"
    panels_first = True
    add_label = _("Add a meter")
    list_display = ["serial", "point", "customer", "installed_on", "removed_on"]
    list_select_related = ["point"]
    list_filter = [seller_filter(Meter)]
    search_fields = ["serial", "point__search_text", "point__customer__search_text"]
    autocomplete_fields = ["point", "replaces"]
    fieldsets = [
        section(None, "point serial digits installed_on initial_reading"),
        section(_("Removal, and more"), "removed_on final_reading replaces volume_factor", folded=True),
    ]

    customer = column(_("customer"), lambda meter: meter.point.holder.name)

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).prefetch_related("point__contracts__customer")

    def response_add(self, request: HttpRequest, obj: Meter, post_url_continue: Any = None) -> HttpResponse:
        if "_save" not in request.POST:
            return super().response_add(request, obj, post_url_continue)
        return done(request, _("The meter is saved. The point is ready for readings."), record_url(obj.point))

    def record_pieces(self, request: HttpRequest, record: Meter) -> Iterable[Block | Button]:
        if not record.removed_on:
            yield Button(_("Add a reading"), url_of(Reading, "add", meter=record.pk), "speed", primary=True)
            yield Button(_("Exchange the meter"), record_url(record, "exchange"), "swap_horiz")
        yield readings_grid(record.readings.all(), url_of(Reading, meter=record.pk))

    @page("<int:pk>/exchange/", permission="add change")
    def exchange(self, request: HttpRequest, meter: Meter) -> HttpResponse:
        _require_in_use(meter)
        form = ExchangeForm(initial={"digits": meter.digits}, **posted(request))
        title = _("Exchange meter %(meter)s") % {"meter": meter}
        with confirmed(request), asking(request, title, form) as typed:
            meter.refresh_from_db()  # it was read before the lock was taken
            _require_in_use(meter)
            watch = ImpactCheck([meter])
            try:
                exchange_meter(meter, actor=request.user, **typed)
            except forms.ValidationError as error:
                raise Refusal(*error.messages) from error
            require_confirmation(request, watch.effects())
            return done(request, _("The meter is exchanged."), record_url(meter.point))


def _require_in_use(meter: Meter) -> None:
    if meter.removed_on:
        raise Refusal(str(_("This meter is already removed.")))
