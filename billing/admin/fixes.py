from collections.abc import Iterable
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing import corrections, tasks
from billing.admin import reviews
from billing.admin.invoices import DECIDE, ISSUE, ReasonForm
from billing.admin.showing import IssueForm, preview_and_issue, preview_of
from billing.corrections import proposals, rulings, upgrading
from billing.documents.issuing import print_soon
from billing.models import Fix, Proof, Waiver
from billing.rating.fixes import Choice
from common.admin import in_bulk
from common.admin.base import PageAdmin, column, may
from common.admin.blocks import Block, Button, Note, badge, figure, link_to, record_url, url_of
from common.admin.filters import choice_filter, seller_filter
from common.admin.pages import attempt, done, key_in_query, page, posted, show
from common.db import bulk
from common.errors import Refusal
from common.money import total
from common.polish import formatting
from common.polish.formatting import signed_money
from customers.models import Customer, Point


class CorrectionForm(IssueForm):
    reason = forms.CharField(
        label=_("Reason"), max_length=200, required=False, help_text=_("Empty keeps the reason shown above.")
    )


def _check_issue_date(customer: Customer, issue_date: date) -> None:
    """The page shows today's outcome, and a day of another year may have another."""
    days = (issue_date, timezone.localdate())
    if days[0].year != days[1].year and len({corrections.propose(customer, today=day).fingerprint for day in days}) > 1:
        raise Refusal(str(_("Other overcharges are time-barred on that day than today. Choose a day of this year.")))


_INHERITED = (_("billed before the upgrade"), lambda request: Q(pk__in=upgrading.waiting(Fix.objects.all())))


@admin.register(Fix)
class FixAdmin(PageAdmin):
    list_display = ["customer", "shown_state", "amount"]
    list_select_related = ["customer"]
    list_filter = ["state", choice_filter("origin", _("origin"), {"upgrade": _INHERITED}), seller_filter(Fix)]
    actions = ["issue_selected", "correct_inherited", "let_inherited_stand"]
    intro = _("When a fact behind an issued invoice changes, the period is rated again and the difference waits here.")

    shown_state = column(
        _("state"),
        lambda fix: badge(fix.get_state_display(), {"ready": "info", "undecided": "warn", "blocked": "bad"}[fix.state]),
    )
    amount = column(
        _("net to issue"), lambda fix: figure(signed_money(fix.net) if fix.net or fix.state == Fix.State.READY else "–")
    )
    has_issue_permission = may(ISSUE)
    has_decide_permission = may(DECIDE)

    def list_pieces(self, request: HttpRequest) -> Iterable[Block | Button]:
        yield Button(_("Check all invoices against the facts"), url_of(Fix, "look"), "manage_search")
        yield Button(_("Amounts left out"), url_of(Waiver), "money_off")
        yield Button(_("Checks of the books"), url_of(Proof), "verified")
        yield from super().list_pieces(request)

    def record_pieces(self, request: HttpRequest, record: Fix) -> Iterable[Block | Button]:
        proposal = corrections.propose(record.customer, today=timezone.localdate())
        if proposal.going_ahead:
            label = _("Issue the corrections") if proposal.papers else _("Record what is left out")
            yield Button(label, record_url(record, "issue"), "task_alt", primary=True)
        yield Button(_("Go to the customer"), record_url(record.customer), "business")
        if not proposal.reviews:
            yield Note(_("The invoices agree with the facts again. There is nothing to correct."), "good")
        for review, choice in proposal.going_ahead:
            yield reviews.outcome(review, choice, _("Point %(point)s") % {"point": review.book.point})
        for review in proposal.waiting:
            yield from reviews.waiting(record, review)
        for review in proposal.reviews:
            yield from reviews.wrong_buyer(record, review)

    @page("look/", permission=ISSUE, post_only=True)
    def look(self, request: HttpRequest) -> HttpResponse:
        customers = Customer.objects.all()
        if customers.count() > proposals.CUSTOMERS_PER_PART:
            for keys in bulk.chunks(customers.values_list("pk", flat=True), proposals.CUSTOMERS_PER_PART):
                tasks.look_for_corrections(keys)
            return done(
                request, _("The check runs in the background. Differences appear here as they are found."), url_of(Fix)
            )
        corrections.look_for(customers, today=timezone.localdate())
        count = self.get_queryset(request).count()
        return done(request, _("Customers with differences: %(count)s.") % {"count": count}, url_of(Fix))

    @page("<int:pk>/decide/", permission=DECIDE, post_only=True)
    def decide(self, request: HttpRequest, fix: Fix) -> HttpResponse:
        point, choice = request.GET.get("point", ""), request.GET.get("choice", "")
        if point.isdecimal() and choice in reviews.CHOICES:
            seen = request.GET.get("seen", "")
            corrections.decide(fix.customer, int(point), Choice(choice), seen=seen, today=timezone.localdate())
        return redirect(record_url(fix))

    @page("<int:pk>/rule/", permission=DECIDE, post_only=True)
    def rule(self, request: HttpRequest, fix: Fix) -> HttpResponse:
        ruling, point = request.GET.get("ruling", ""), self._point(request, fix)
        if ruling in rulings.Ruling.__members__.values():
            seen, today = request.GET.get("seen", ""), timezone.localdate()
            rulings.rule(point, rulings.Ruling(ruling), seen=seen, today=today, user=request.user)
            messages.success(request, _("The decision is recorded."))
        return redirect(record_url(fix) if Fix.objects.filter(pk=fix.pk).exists() else url_of(Fix))

    @page("<int:pk>/reissue/", permission=DECIDE)
    def reissue(self, request: HttpRequest, fix: Fix) -> HttpResponse:
        point = self._point(request, fix)
        title = _("Issue again to the right buyer: %(point)s") % {"point": point}
        about = _("Each invoice is corrected to zero, and issued again to the contract's present customer.")
        form = ReasonForm(initial={"reason": "Błędny nabywca"}, **posted(request))
        return preview_and_issue(
            request,
            title,
            about,
            fix.customer,
            form,
            lambda typed: rulings.reissued(point, typed["reason"], today=timezone.localdate(), buyer=fix.customer),
        )

    def _point(self, request: HttpRequest, fix: Fix) -> Point:
        return get_object_or_404(fix.customer.points_supplied, pk=key_in_query(request, "point"))

    @page("<int:pk>/issue/", permission=ISSUE)
    def issue(self, request: HttpRequest, fix: Fix) -> HttpResponse:
        form = CorrectionForm(seller_id=fix.customer.seller_id, kinds=["correction"], **posted(request))

        def apply() -> HttpResponse:
            _check_issue_date(fix.customer, form.cleaned_data["issue_date"])
            Fix.objects.filter(pk=fix.pk).update(reason=form.cleaned_data["reason"])
            issued = corrections.apply(
                fix.customer, form.cleaned_data["issue_date"], user=request.user, seen=request.POST.get("seen", "")
            )
            print_soon()
            if not issued.papers:
                return done(request, _("What is left out is recorded."), url_of(Fix))
            numbers = ", ".join(str(paper.invoice) for paper in issued.papers)
            return done(
                request, _("Issued: %(numbers)s.") % {"numbers": numbers}, record_url(issued.papers[-1].invoice)
            )

        if response := attempt(form, apply):
            return response
        proposal = corrections.propose(fix.customer, today=timezone.localdate())
        blocks = preview_of(proposal.papers)
        title, seen = _("Issue the corrections"), [("seen", proposal.fingerprint)]
        return show(request, title, blocks, form=form, submit=_("Issue"), carried=seen, back=record_url(fix))

    @admin.action(description=_("Issue the selected corrections with today's date"), permissions=["issue"])
    def issue_selected(self, request: HttpRequest, queryset: Any) -> None:
        count, fixes = 0, list(queryset.select_related("customer"))
        ready = [fix for fix in fixes if fix.net or fix.state == Fix.State.READY]
        sums: dict[str, Any] = {
            "amount": total(fix.net for fix in ready),
            "mailed": sum(fix.customer.email_invoices for fix in ready),
        }
        text = _("Each of these customers gets corrections with today's date. The amounts are net.")
        blocks = in_bulk.recipients(
            text, [(fix, fix.get_state_display(), fix.net) for fix in ready], count=len(ready), **sums
        )
        in_bulk.ask_first(request, _("Issue the corrections"), blocks, submit=_("Issue"))
        for fix in fixes:
            try:
                count += len(corrections.apply(fix.customer, timezone.localdate(), user=request.user).papers)
            except Refusal as refusal:
                messages.error(request, f"{fix}: {refusal}")
        print_soon()
        messages.success(request, _("Corrections issued: %(count)s.") % {"count": count})

    @admin.action(description=_("After the upgrade: prepare the corrections"), permissions=["decide"])
    def correct_inherited(self, request: HttpRequest, queryset: Any) -> None:
        self._rule_on_all(request, queryset, rulings.Ruling.CORRECT)

    @admin.action(description=_("After the upgrade: let the invoices stand"), permissions=["decide"])
    def let_inherited_stand(self, request: HttpRequest, queryset: Any) -> None:
        self._rule_on_all(request, queryset, rulings.Ruling.LET_STAND)

    def _rule_on_all(self, request: HttpRequest, fixes: Any, ruling: rulings.Ruling) -> None:
        count = sum(
            rulings.rule_on_inherited(fix.customer, ruling, today=timezone.localdate(), user=request.user)
            for fix in upgrading.waiting(fixes).select_related("customer")
        )
        messages.success(request, _("Points decided: %(count)s.") % {"count": count})


@admin.register(Waiver)
class WaiverAdmin(PageAdmin):
    list_display = ["date", "point", "days", "kind", "net", "user"]
    list_filter = ["kind"]
    list_display_links = None
    list_select_related = ["billed__point", "user"]
    intro = _(
        "Undercharges that the tariff does not let the seller collect (+), time-barred overcharges that were not "
        "refunded (−), and differences that a supervisor let stand. They are not offered again. The opposite sign "
        "takes an amount back."
    )

    point = column(_("delivery point"), lambda waiver: link_to(waiver.billed.point))
    days = column(_("period"), lambda waiver: formatting.period(waiver.billed.period))
    net = column(_("net"), lambda waiver: figure(signed_money(waiver.amount)))
