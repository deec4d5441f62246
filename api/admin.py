from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from api.models import Token
from common.admin.base import PageAdmin, column
from common.admin.blocks import Block, Button, Facts, Note, Partial, badge, record_url, url_of
from common.admin.forms import DayField, StyledForm
from common.admin.pages import asking, done, page, posted, show
from common.polish import formatting


class TokenForm(StyledForm):
    user = forms.ModelChoiceField(
        User.objects.none(), label=_("User"), help_text=_("The token has this user's role and sellers.")
    )
    name = forms.CharField(label=capfirst(_("what it is for")), max_length=80)
    last_day = DayField(label=capfirst(_("valid to")), required=False, help_text=_("Empty: until it is revoked."))


def _state(token: Token) -> Any:
    if token.is_good_on(timezone.localdate()):
        return badge(_("in force"), "good")
    return badge(_("revoked") if token.revoked_at else _("expired"))


def _kept_users(request: HttpRequest) -> Any:
    """Nobody gets a token that reaches further than they do."""
    return admin.site.get_model_admin(User).get_queryset(request)


@admin.register(Token)
class TokenAdmin(PageAdmin):
    list_display = ["__str__", "created_at", "last_day", "used_at", "state"]
    list_select_related = ["user"]
    state = column(_("state"), _state)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.has_perm("api.change_token")

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).filter(user__in=_kept_users(request))

    def list_pieces(self, request: HttpRequest) -> Iterable[Block | Button]:
        yield Button(_("New token"), url_of(Token, "new"), "add", primary=True)
        yield Button(_("The API's description"), reverse("api:openapi-view"), "description")

    def record_pieces(self, request: HttpRequest, record: Token) -> Iterable[Block | Button]:
        if not record.revoked_at:
            yield Button(_("Revoke"), record_url(record, "revoke"), "block")
        used = record.used_at and formatting.moment(record.used_at)
        yield Facts(
            "",
            [
                (_("State"), _state(record)),
                (capfirst(_("valid to")), record.last_day),
                (capfirst(_("last used")), used),
            ],
        )

    @page("new/", permission="add")
    def new(self, request: HttpRequest) -> HttpResponse:
        form = TokenForm(**posted(request))
        form.fields["user"].queryset = _kept_users(request).filter(is_active=True)  # type: ignore[attr-defined]
        with asking(request, _("New token"), form, back=url_of(Token)) as typed:
            blocks: list[Block] = [
                Note(_("Copy the token now. It will not be shown again."), "warn"),
                Partial("admin/blocks/text.html", {"text": Token.issue(**typed)}),
            ]
            return show(request, _("New token"), blocks, buttons=[Button(_("Back"), url_of(Token), "arrow_back")])

    @page("<int:pk>/revoke/", permission="change", post_only=True)
    def revoke(self, request: HttpRequest, token: Token) -> HttpResponse:
        Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now())
        return done(request, _("The token is revoked."), url_of(Token))
