from django.apps import AppConfig
from django.db.models.signals import post_save
from django.utils.translation import gettext_lazy as _

from common.db import frozen


class PaymentsConfig(AppConfig):
    name = "payments"
    verbose_name = _("Payments")

    def ready(self) -> None:
        from billing import hooks
        from billing.inputs import loading
        from payments import debtors, posting, standing, supply

        hooks.issue_steps.append(posting.PostInvoices)
        hooks.print_extras.append(standing.set_offs)
        hooks.posted_to_account.connect(posting.post_other)
        loading.suspensions.append(supply.days_suspended)
        post_save.connect(debtors.follow_saved, sender="payments.LedgerEntry")
        frozen.guards.append(frozen.Guard("payments_ledgerentry"))
