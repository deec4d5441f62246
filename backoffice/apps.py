import sys
from typing import Any

from django.apps import AppConfig, apps
from django.conf import settings
from django.contrib.admin.apps import SimpleAdminConfig
from django.core import checks
from django.db import connection
from django.db.models.signals import post_migrate, pre_migrate
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import override

from common import scope
from common.db import frozen, triggers
from common.summaries import keeping


class SiteConfig(SimpleAdminConfig):
    """The admin's pages are loaded with the URLs, so commands and workers start without them."""

    default_site = "backoffice.site.BackOffice"


class BackOfficeConfig(AppConfig):
    name = "backoffice"
    label = "config"  # as released
    default = True

    def ready(self) -> None:
        once = apps.get_app_config("common")
        checks.register(scope.unscoped_models, checks.Tags.models)
        pre_migrate.connect(_before_migrating, sender=once)
        post_migrate.connect(_after_migrating, sender=once)


def _before_migrating(using: str, plan: Any = None, **kwargs: Any) -> None:
    if plan:
        frozen.remove(using)
        triggers.drop(triggers.installed("summary_", using), using)  # the first release kept summaries by these


def _after_migrating(using: str, **kwargs: Any) -> None:
    from backoffice.roles import define_roles

    if frozen.installed(using) != frozen.expected() or kwargs.get("plan"):
        if _is_up_to_date():
            keeping.rebuild()  # first, so that the next `migrate` makes up for an interrupted one
        frozen.install(using)
    define_roles()
    if _is_up_to_date():
        _look_at_earlier_invoices(verbosity=kwargs.get("verbosity", 1), out=kwargs.get("stdout", sys.stdout))


def _look_at_earlier_invoices(*, verbosity: int, out: Any) -> None:
    from billing.corrections import upgrading

    if (count := upgrading.look_at_earlier_invoices(today=timezone.localdate())) and verbosity:
        with override(settings.LANGUAGE_CODE):  # `migrate` turns translation off
            text = _("Periods billed before the upgrade that wait for a supervisor under Corrections: %(count)s.")
        out.write(text % {"count": count} + "\n")


def _is_up_to_date() -> bool:
    from django.db.migrations.executor import MigrationExecutor

    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())
