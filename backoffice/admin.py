"""Users. An administrator picks a role and, if need be, the sellers that the user works for."""

from collections.abc import Iterable
from typing import Any

from axes.utils import reset
from django import forms
from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.models import Group, User
from django.http import HttpRequest, HttpResponse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django_otp.plugins.otp_totp import admin as totp_admin
from django_otp.plugins.otp_totp.models import TOTPDevice
from unfold import forms as unfold_forms
from unfold import widgets

from api.models import Token
from backoffice import invoice_list
from backoffice.roles import ROLES
from common import access
from common.admin.base import RecordAdmin, column, section
from common.admin.blocks import Block, Button, record_url, url_of
from common.admin.pages import done, page
from tariffs.models import Seller, SellerLimit

__all__ = ["invoice_list"]

for _model in (User, Group, totp_admin.TOTPDevice):
    admin.site.unregister(_model)


class RoleFields(forms.ModelForm):
    role = forms.ChoiceField(
        label=_("Role"), choices=list(ROLES.items()), initial="clerk", widget=widgets.UnfoldAdminRadioSelectWidget
    )
    sellers = forms.ModelMultipleChoiceField(
        Seller.objects.all(),
        label=_("Only these sellers"),
        required=False,
        widget=widgets.UnfoldAdminCheckboxSelectMultipleWidget,
    )

    is_limited = forms.BooleanField(
        label=_("Limited to the ticked sellers"),
        required=False,
        help_text=_("Ticking a seller turns this on. With it off and none ticked, the user works for all sellers."),
        widget=widgets.UnfoldBooleanSwitchWidget,
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.initial.update(
                role=role_of(self.instance),
                sellers=list(self.instance.sellers.all()),
                is_limited=hasattr(self.instance, "seller_limit"),
            )


class NewUserForm(RoleFields, unfold_forms.UserCreationForm):
    pass


def role_of(user: User) -> str:
    roles = (group.name for group in user.groups.all() if group.name in ROLES)
    return "administrator" if user.is_superuser else next(roles, "")


@admin.register(User)
class UserAdmin(auth_admin.UserAdmin, RecordAdmin):  # type: ignore[misc]
    form = RoleFields
    add_form = NewUserForm
    add_form_template = None
    change_password_form = unfold_forms.AdminPasswordChangeForm
    add_label = _("Add a user")
    list_display = ["username", "first_name", "last_name", "role_name", "is_active", "last_login"]
    list_filter = ["is_active"]
    filter_horizontal = ()
    fieldsets = [section(None, "username first_name last_name email role sellers is_limited is_active")]
    add_fieldsets = [section(None, "username first_name last_name email password1 password2 role sellers is_limited")]

    role_name = column(_("role"), lambda user: str(ROLES.get(role_of(user), "")).partition(":")[0])
    closed = ("delete",)  # the history names them; they are made inactive instead

    def get_queryset(self, request: HttpRequest) -> Any:
        """Else an administrator could take over an account that reaches further than their own."""
        users = super().get_queryset(request).prefetch_related("groups")
        if access.seller_ids(request.user) is not None:
            return users.none()
        return users if request.user.is_superuser else users.filter(is_superuser=False)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return access.seller_ids(request.user) is None and super().has_add_permission(request)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        obj.is_staff, is_limited = True, bool(form.cleaned_data["is_limited"] or form.cleaned_data["sellers"])
        if obj != request.user:  # nobody locks themselves out
            obj.is_superuser = obj.is_superuser and form.cleaned_data["role"] == "administrator" and not is_limited
        else:
            obj.is_active = True
        obj.save()
        if obj != request.user:
            obj.groups.set(Group.objects.filter(name=form.cleaned_data["role"]))
            obj.sellers.set(form.cleaned_data["sellers"])
            if is_limited:
                SellerLimit.objects.get_or_create(user=obj)
            else:
                SellerLimit.objects.filter(user=obj).delete()

    def list_pieces(self, request: HttpRequest) -> Iterable[Block | Button]:
        yield from super().list_pieces(request)
        yield Button(capfirst(_("API tokens")), url_of(Token), "vpn_key", "api.change_token")

    def record_pieces(self, request: HttpRequest, record: User) -> Iterable[Block | Button]:
        yield Button(_("Set a new password"), "../password/", "key", "auth.change_user")
        yield Button(_("Lift the lockout"), record_url(record, "unlock"), "lock_open")
        if TOTPDevice.objects.filter(user=record, confirmed=True).exists():
            yield Button(_("Turn off two-factor sign-in"), record_url(record, "drop_device"), "phonelink_erase")

    @page("<int:pk>/unlock/", permission="change", post_only=True)
    def unlock(self, request: HttpRequest, user: User) -> HttpResponse:
        reset(username=user.username)
        return done(request, _("The user can sign in again."), record_url(user))

    @page("<int:pk>/drop-device/", permission="change", post_only=True)
    def drop_device(self, request: HttpRequest, user: User) -> HttpResponse:
        TOTPDevice.objects.filter(user=user).delete()
        return done(request, _("Two-factor sign-in is off."), record_url(user))
