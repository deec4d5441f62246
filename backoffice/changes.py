from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from common.admin import audit
from common.admin.forms import StyledForm
from common.admin.pages import show


class ChangesFilter(StyledForm):
    kind = forms.ChoiceField(label=_("Records"), required=False)


def changes(request: HttpRequest) -> HttpResponse:
    """The latest changes of all records, deleted ones too."""
    models = {model._meta.label_lower: model for model in audit.audited_models()}
    names = sorted(
        ((label, str(capfirst(model._meta.verbose_name_plural))) for label, model in models.items()),
        key=lambda each: each[1],
    )
    form = ChangesFilter(request.GET)
    form.fields["kind"].choices = [("", _("All")), *names]  # type: ignore[attr-defined]
    chosen = models.get(request.GET.get("kind", ""))
    found = audit.recent_changes([chosen] if chosen else list(models.values()), request.user)
    return show(request, _("Change log"), [audit.as_grid(found)], filters=form)
