from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class ComplaintsConfig(AppConfig):
    name = "complaints"
    verbose_name = _("Cases")

    def ready(self) -> None:
        from billing import hooks
        from complaints.cases import disputed_invoices
        from complaints.households import complaints_of

        hooks.disputes.append(disputed_invoices)
        hooks.household_complaints.append(complaints_of)
