"""The four roles. Each may do all that the one before may, and more."""

from collections.abc import Iterator

from django.apps import apps
from django.conf import settings
from django.contrib.auth.management import create_permissions
from django.contrib.auth.models import Group, Permission
from django.utils.translation import gettext_lazy as _

ROLES = {
    "viewer": _("Viewer: sees and downloads everything"),
    "clerk": _("Clerk: keeps customers and readings, bills and issues"),
    "supervisor": _("Supervisor: also tariffs, deleting, and disputed decisions"),
    "administrator": _("Administrator: also sellers and users"),
}
_EDIT, _ALL = "add change", "add change delete"
_GRANTS = {
    "viewer": {},
    "clerk": {
        "customers.customer customers.point customers.contract customers.meter": _EDIT,
        "customers.contact customers.terms customers.reading customers.estimate customers.overrunwaiver": _ALL,
        "tariffs.calorificvalue tariffs.indexvalue": _EDIT,
        "billing.charge billing.externalinvoice reports.operatorinvoice reports.purchase": _ALL,
        "billing.invoices": "issue",
        "tariffs.referenceprice complaints.complaint complaints.bonifikata letters.letter letters.mail": _EDIT,
        "payments.payment payments.notice payments.eurorate": _EDIT,
        "payments.suspension einvoices.filing": "change",
    },
    "supervisor": {
        "customers.customer customers.point customers.contract customers.meter tariffs.calorificvalue": "delete",
        "tariffs.tariff tariffs.tariffversion tariffs.tariffgroup tariffs.tarifffee tariffs.tariffbonifikata": _ALL,
        "tariffs.tariffcharge tariffs.groupoffer tariffs.vatrate tariffs.exciserate billing.numberseries": _ALL,
        "billing.corrections": "decide",
        "tariffs.referenceprice tariffs.indexvalue": "delete",
        "billing.debitnote payments.ledgerentry": "add",
        "payments.interestrate payments.civilrate einvoices.outage": _ALL,
        "payments.eurorate": "delete",
        "payments.suspension": "order",
    },
    "administrator": {
        "tariffs.seller": _ALL,
        "einvoices.connection": "change",
        "auth.user": "view add change",
        "api.token": _EDIT,
    },
}


def _names(grants: dict[str, str]) -> Iterator[tuple[str, str]]:
    for things, verbs in grants.items():
        for thing in things.split():
            app, _dot, name = thing.partition(".")
            yield from ((app, f"{verb}_{name}") for verb in verbs.split())


def define_roles() -> None:
    for app in apps.get_app_configs():
        if app.label in (*settings.OWN_APPS, "auth"):
            create_permissions(app, verbosity=0)
    known = {
        (each.content_type.app_label, each.codename): each for each in Permission.objects.select_related("content_type")
    }
    granted = [each for (app, code), each in known.items() if app in settings.OWN_APPS and code.startswith("view_")]
    for role in ROLES:
        granted += [known[name] for name in _names(_GRANTS[role])]
        Group.objects.get_or_create(name=role)[0].permissions.set(granted)
