from django.apps import AppConfig


class ReportsConfig(AppConfig):
    name = "reports"

    def ready(self) -> None:
        from billing import hooks
        from reports.books.handing_over import FlagHandedOver

        hooks.issue_steps.append(FlagHandedOver)
