"""One page from a contract's end to its issued final bill."""

from datetime import date
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.admin.handover import DialsForm
from billing.admin.showing import IssueForm, preview_of
from billing.runs import on_demand
from common.admin.blocks import Facts, Note, link_to, record_url
from common.admin.forms import DayField
from common.admin.pages import Asking, asking, done, posted, show
from common.admin.watching import CONFIRMED, confirmed, require_confirmation
from common.consequences import ImpactCheck
from common.days import DAY
from common.errors import Refusal
from common.polish import formatting
from common.polish.wording import say
from customers import readings
from customers.contracts.handover import hand_over
from customers.contracts.saving import save_contracts
from customers.models import Contract, Point, Reading


class EndForm(DialsForm, IssueForm):
    last_day = DayField(label=gettext_lazy("Last day of supply"))


def ending_view(request: HttpRequest, point: Point, contract: Contract) -> HttpResponse:
    """The first press shows the bill under the form, and the second issues it if nothing has changed."""
    initial: dict[str, Any] = {"last_day": contract.end_date or timezone.localdate()}
    stored = Reading.objects.filter(meter__point=point, date=initial["last_day"]).values_list("meter", "value")
    initial |= {f"meter_{key}": value for key, value in stored}
    form = EndForm(point, initial=initial, seller_id=contract.customer.seller_id, kinds=["invoice"], **posted(request))
    facts = [
        (_("Address"), point.address),
        (_("Customer"), link_to(contract.customer)),
        (_("Contract"), contract.days_in_words),
    ]
    title, blocks = _("End the contract: %(point)s") % {"point": point}, [Facts("", facts)]
    page: dict[str, Any] = {"submit": _("Preview"), "back": record_url(point)}
    with asking(request, title, form, *blocks, **page) as typed, confirmed(request):
        if point.contract_on(typed["last_day"]) != contract:
            raise Refusal(_("This day is outside the contract."))
        watch, day = ImpactCheck([point]), typed["last_day"]
        doubts = _end(point, contract, day, form.dials, request.user)
        require_confirmation(request, watch.effects())
        contract.refresh_from_db()
        if contract.first_unbilled_day > day:
            return done(request, _("The contract ends on %(day)s.") % {"day": formatting.day(day)}, record_url(point))
        made = on_demand.off_cycle(contract, day)
        if (seen := on_demand.fingerprint(made)) != request.POST.get("seen"):
            carried = [("seen", seen), *([(CONFIRMED, "1")] if CONFIRMED in request.POST else [])]
            page |= {
                "submit": _("End and issue the final bill"),
                "carried": carried,
                "under_form": [*doubts, *preview_of(made)],
            }
            raise Asking(show(request, title, blocks, form=form, **page))
        made = on_demand.issue_now(contract.customer, lambda: made, typed["issue_date"], user=request.user)
        numbers = ", ".join(str(paper.invoice) for paper in made)
        return done(request, _("Issued: %(numbers)s.") % {"numbers": numbers}, record_url(made[-1].invoice))


def _end(point: Point, contract: Contract, day: date, dials: dict[str, int], user: Any) -> list[Note]:
    """An unusual reading is accepted, since the clerk sees the doubt about it beside the bill."""
    contract.end_date = day
    save_contracts([contract], actor=user, today=timezone.localdate())
    held = [each for each in hand_over(point, None, day + DAY, dials, actor=user).readings if each.hold]
    readings.accept(Reading.objects.filter(pk__in=[each.pk for each in held]), user=user)
    return [Note(say(each.hold_reason), "warn") for each in held]
