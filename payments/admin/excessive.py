"""The list of notes that are too high. Each is put right from its ledger entry."""

from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from common.admin.base import PageAdmin, column
from common.admin.blocks import figure, link, link_to
from common.admin.filters import seller_filter
from common.polish.formatting import day, money
from payments.admin import account_page
from payments.models import ExcessiveNote


@admin.register(ExcessiveNote)
class ExcessiveNoteAdmin(PageAdmin):
    intro = _(
        "A later correction, payment or change of rate has lowered what these notes may ask for. "
        "Reminders leave them out until they are put right."
    )
    list_display = ["document", "account", "issued", "charged", "right"]
    list_display_links = None
    list_select_related = ["entry", "customer"]
    list_filter = [seller_filter(ExcessiveNote)]
    search_fields = ["entry__number", "customer__search_text"]

    document = column(_("number"), lambda note: link_to(note.entry))
    account = column(_("customer"), lambda note: link(account_page.address(note.customer_id), note.customer))
    issued = column(_("date"), lambda note: day(note.entry.date))
    charged = column(_("amount"), lambda note: figure(money(note.entry.amount)))
    right = column(_("right amount"), lambda note: figure(money(note.right_amount)))
    shown_at = "entry"
