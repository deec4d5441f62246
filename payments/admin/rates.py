from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from common.admin.base import RecordAdmin
from payments.models import CivilRate, EuroRate, InterestRate


@admin.register(InterestRate)
class InterestRateAdmin(RecordAdmin):
    add_label = _("Add a rate")
    intro = _("The statutory rate for late payment in commercial transactions. Each half-year needs its own.")
    list_display = ["valid_from", "rate"]


@admin.register(CivilRate)
class CivilRateAdmin(RecordAdmin):
    add_label = _("Add a rate")
    intro = _("What households owe for late payment: the NBP's reference rate plus 5.5. Add a rate when that changes.")
    list_display = ["valid_from", "rate"]


@admin.register(EuroRate)
class EuroRateAdmin(RecordAdmin):
    add_label = _("Add a rate")
    intro = _("Recovery compensation takes the rate of the last working day of the month before a debt fell due.")
    list_display = ["date", "rate"]
