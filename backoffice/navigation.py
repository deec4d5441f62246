from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

# A group's title, then each item's title, icon and page. A page is a model's list, or "model:page".
MENU: dict[Any, list[tuple[Any, str, str]]] = {
    _("Month end"): [
        (_("Readings"), "speed", "customers.reading"),
        (_("Calorific values"), "local_fire_department", "tariffs.calorificvalue"),
        (_("Billing runs"), "calculate", "billing.billingrun"),
        (_("Invoices"), "receipt_long", "billing.invoice"),
        ("KSeF", "cloud_upload", "einvoices.filing"),
        (_("Corrections"), "rule", "billing.fix"),
    ],
    _("Customers"): [
        (_("Customers"), "business", "customers.customer"),
        (_("Delivery points"), "location_on", "customers.point"),
        (_("Contracts"), "contract", "customers.contract"),
        (_("Cases"), "support_agent", "complaints.complaint"),
    ],
    _("Money"): [
        (_("Payments"), "payments", "payments.payment"),
        (_("Debts"), "hourglass_bottom", "payments.ledgerentry:debtors"),
        (_("Accounts"), "folder_zip", "reports.handedover:month"),
    ],
}
FOLDED_MENU: dict[Any, list[tuple[Any, str, str]]] = {
    _("Reports"): [
        (_("Registers"), "table_view", "payments.ledgerentry:registers"),
        (_("Reconciliation"), "balance", "reports.handedover:reconciliation"),
        (_("Operator's invoice"), "fact_check", "reports.operatorinvoice:compare"),
        (_("Margin"), "monitoring", "reports.purchase:report"),
    ],
    _("More"): [
        (_("Meters"), "gas_meter", "customers.meter"),
        (_("Rebates (bonifikaty)"), "redeem", "complaints.bonifikata"),
        (_("Index values"), "show_chart", "tariffs.indexvalue"),
        (_("Letters"), "description", "letters.letter"),
        (_("Notices"), "notifications", "payments.notice"),
        (_("Outbox"), "outbox", "letters.mail"),
        (_("One-off charges"), "add_card", "billing.charge"),
        (_("Estimates"), "query_stats", "customers.estimate"),
        (_("What if"), "science", "billing.externalinvoice:what_if"),
        (_("Parallel run"), "compare_arrows", "billing.externalinvoice"),
        (_("Change log"), "history", "changes"),
    ],
    _("Settings"): [
        (_("Sellers"), "storefront", "tariffs.seller"),
        (_("Tariffs"), "sell", "tariffs.tariffversion"),
        (_("Lower price offers"), "local_offer", "tariffs.groupoffer"),
        (_("Reference prices"), "price_change", "tariffs.referenceprice"),
        (_("VAT rates"), "percent", "tariffs.vatrate"),
        (_("Excise rates"), "account_balance", "tariffs.exciserate"),
        (_("Interest rates"), "trending_up", "payments.interestrate"),
        (_("Civil interest rates"), "home", "payments.civilrate"),
        (_("Euro rates"), "euro", "payments.eurorate"),
        (_("Number series"), "tag", "billing.numberseries"),
        (_("Users"), "group", "auth.user"),
    ],
}


def _item(request: HttpRequest, title: Any, icon: str, target: str) -> dict[str, Any] | None:
    model, _colon, page = target.partition(":")
    app, dot, name = model.partition(".")
    if not request.user.has_perm(f"{app}.view_{name}" if dot else "customers.view_customer"):
        return None
    return {
        "title": title,
        "icon": icon,
        "link": reverse(f"admin:{app}_{name}_{page or 'changelist'}" if dot else f"admin:{model}"),
    }


def sidebar(request: HttpRequest) -> list[dict[str, Any]]:
    home = {"title": _("Dashboard"), "icon": "dashboard", "link": reverse("admin:index")}
    groups: list[dict[str, Any]] = [{"items": [home]}]
    for menu in (MENU, FOLDED_MENU):
        for title, entries in menu.items():
            if items := [item for entry in entries if (item := _item(request, *entry))]:
                groups.append({"title": title, "items": items, "collapsible": menu is FOLDED_MENU})
    every = [item for group in groups for item in group["items"]]
    here = max((item["link"] for item in every if request.path.startswith(item["link"])), key=len, default="")
    for item in every:
        item["active"] = item["link"] == here and (item is not home or request.path == here)
    return [group | {"is_open": any(item["active"] for item in group["items"])} for group in groups]


def account_links(request: HttpRequest) -> list[dict[str, Any]]:
    return [
        {"title": _("Change password"), "link": reverse("admin:password_change")},
        {"title": _("Two-factor sign-in"), "link": reverse("admin:two_factor")},
    ]


def environment(request: HttpRequest) -> list[Any] | None:
    return [_("Demo: invented data"), "warning"] if settings.DEMO else None
