from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _

from common import consequences
from common.db import frozen

_OF_ISSUED = "(SELECT status FROM billing_invoice WHERE id = {row}.invoice_id) = 'issued'"


class BillingConfig(AppConfig):
    name = "billing"
    verbose_name = _("Billing")

    def ready(self) -> None:
        from billing import hooks, tasks
        from billing.corrections import effects
        from billing.printing import documents
        from letters import outbox

        hooks.pdfs_wanted.connect(lambda **_sent: tasks.queue_missing_pdfs(), weak=False)
        hooks.part_waiting.connect(lambda key, **_sent: tasks.work_on_part(key), weak=False)
        outbox.file_restorers.append(documents.restore_attached)
        consequences.probe_makers.append(effects.probe_for)
        consequences.follow_ups.append(effects.prepare_corrections)
        frozen.guards += [
            frozen.Guard("billing_invoice", "{row}.status = 'issued'"),
            frozen.Guard("billing_invoiceperiod", _OF_ISSUED, ("INSERT", "UPDATE", "DELETE")),
            frozen.Guard("billing_invoiceline", _OF_ISSUED, ("INSERT", "UPDATE", "DELETE")),
            frozen.Guard("billing_invoicefile"),
            frozen.Guard("billing_remadefile"),
            frozen.Guard("billing_waiver"),
            frozen.Guard("billing_debitnote"),
        ]
