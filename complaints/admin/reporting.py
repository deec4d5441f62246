from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.admin.blocks import Grid
from common.admin.pages import exported, show
from common.admin.transfers import export_buttons
from common.days import Period
from common.money import total
from common.polish.formatting import day, money, plain
from complaints import report
from complaints.admin.forms import ReportForm
from complaints.models import Bonifikata, Complaint

COLUMNS = {
    "kind": _("Kind"),
    "received": _("Received"),
    "answered": _("Answered"),
    "mean_days": _("Mean days to answer"),
    "percent_on_time": _("On time (%)"),
}


def report_view(request: HttpRequest) -> HttpResponse:
    today = timezone.localdate()
    form = ReportForm({"first": day(today.replace(month=1, day=1)), "last": day(today), **request.GET.dict()})
    if not form.is_valid():
        return show(request, _("Report on cases"), filters=form)
    days = Period(*sorted([form.cleaned_data["first"], form.cleaned_data["last"]]))
    whose = {"customer__seller": seller} if (seller := form.cleaned_data["seller"]) else {}
    kinds = report.cases_by_kind(Complaint.objects.filter(**whose), days, today)
    causes = report.bonifikaty_by_cause(Bonifikata.objects.filter(**whose), days)
    if "format" in request.GET:
        columns = {**COLUMNS, "name": _("Cause"), "count": _("Granted"), "net": _("Net")}
        records = ({**dict.fromkeys(columns), **row} for row in (*kinds, *causes))
        return exported(request, "sprawy", columns, records)
    by_kind = [["–" if row[name] is None else plain(row[name]) for name in COLUMNS] for row in kinds]
    by_cause = [[row["name"], row["count"], money(row["net"])] for row in causes]
    foot = [_("Total"), sum(row["count"] for row in causes), money(total(row["net"] for row in causes))]
    grids = [
        Grid(_("Cases"), list(COLUMNS.values()), by_kind, 4, empty=_("None.")),
        Grid(_("Bonifikaty"), [_("Cause"), _("Granted"), _("Net")], by_cause, 2, foot=foot, empty=_("None.")),
    ]
    return show(request, _("Report on cases"), grids, filters=form, buttons=export_buttons(request, request.path))
